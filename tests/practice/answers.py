"""Answers that are worked out here from a problem's givens, and never read from its key."""

import sqlite3
from contextlib import closing
from pathlib import Path

from probgen.practice.progress import read_progress
from probgen.web.site import DATABASE_FILE

ROD = Path(__file__).parents[1] / "exams" / "rod.toml"


def givens(problem):
    return {value.name: value.si for value in problem.givens}


def rail_answers(problem):
    """For thermal-rail/gap: the free expansion in mm, the stress in MPa with no gap and with it, and the
    temperature at which the gap closes.
    """
    given = givens(problem)
    strain = given["alpha"] * (given["T_2"] - given["T_1"])
    held = max(0, strain - given["g"] / given["L"])
    closing = given["T_1"] + given["g"] / (given["alpha"] * given["L"])
    return strain * given["L"] * 1e3, -given["E"] * strain / 1e6, 0 - given["E"] * held / 1e6, closing


def rod_answers(problem):
    """The stress in MPa and the elongation in mm."""
    given = givens(problem)
    stress = given["P"] / given["A"]
    return stress / 1e6, stress * given["L"] / given["E"] * 1e3


def latest_exercise(site_folder):
    """The latest problem of the browser that last practised on a site."""
    with closing(sqlite3.connect(site_folder / DATABASE_FILE)) as connection:
        rows = connection.execute("SELECT progress FROM practice_progress ORDER BY updated, rowid").fetchall()
    return read_progress(rows[-1][0]).exercises[-1]
