"""Circular shafts in torsion: stepped, hollow, composite, held at several points, or geared."""
