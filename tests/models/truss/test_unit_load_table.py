"""The table of the unit-load method in a truss's worked solution."""

from pathlib import Path

from probgen.models.structure_file import read_and_solve
from probgen.problems.preview import summary
from probgen.problems.worked_structure import worked_structure


def test_each_member_has_its_force_its_unit_force_and_its_contribution():
    data = {
        "model": "truss",
        "joints": {"A": ["0 m", "0 m"], "B": ["4 m", "0 m"], "C": ["2 m", "1.5 m"]},
        "member": [
            {"name": it, "from": it[0], "to": it[1], "E": "200 GPa", "area": "300 mm^2"}
            for it in ("AB", "BC", "CA")
        ],
        "support": [{"node": "A"}, {"node": "B", "holds": "y"}],
        "load": [{"node": "C", "y": "-30 kN"}],
    }
    steps = summary(worked_structure(*read_and_solve(data), Path("truss")))["solution"]
    (table,) = (step["table"] for step in steps if step["table"])
    # By hand: the rafters slope at 3 in 4, and EA is 60 MN.
    assert [[cell.split()[0] for cell in row] for row in table[1:3]] == [
        ["AB", "4", "20", "1.333", "−0.6667", "−0.8889"],
        ["BC", "2.5", "−25", "−1.042", "0.8333", "−0.8681"],
    ]
