"""What an axial figure is drawn from."""

from probgen.models import base
from probgen.models.axial.structure import Structure

Scene = base.Scene[Structure]
