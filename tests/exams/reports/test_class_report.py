import re

import pytest

from probgen.documents.paper import Heading
from probgen.exams.reports import plots
from probgen.exams.reports.class_report import class_report
from probgen.exams.reports.statistics import scores
from tests.exams.reports.classes import class_of, part, student

MARKUP = '"><script>alert(1)</script>'


@pytest.mark.parametrize(
    "results",
    [
        [],
        [student(1, [])],
        class_of([(1, 0, 1)]),
        class_of([(1, 1, 1)] * 40),
        class_of([(0, 0, 0)] * 40),
        class_of([(1, 0, 0), (0, 1, 0), (0, 0, 1), (1, 1, 0)]),
        [student(1, [part("1a", worth=0)])],
    ],
    ids=["nobody", "absent", "one", "all right", "all wrong", "negative", "no points"],
)
def test_any_class_gives_a_sensible_page(results):
    page = class_report(Heading("Quiz"), results)
    assert not re.search(r"\b(nan|inf|None)\b", page)
    assert ("Score distribution" in page) == any(result.parts for result in results)


def test_markup_stays_text_and_nothing_is_loaded():
    columns = ("1a", "1b", "2a", "2b")
    honest = [student(n, [part(column, key=1.1**n) for column in columns], MARKUP) for n in range(1, 60)]
    copier = student(0, [part(column, 0, key=0.5, value=1.1**7, typed=MARKUP) for column in columns], MARKUP)
    page = class_report(Heading(MARKUP, MARKUP, MARKUP), [copier, *honest])
    assert "(S7)" in page and "Flagged." in page and "1 in 59" in page
    assert page.count("&lt;script&gt;") == 10
    assert not re.search(r"<script|src=|href=|url\(|@import|https?:", page)


def test_the_histogram_counts_everyone_and_full_marks_share_the_last_bar():
    results = [
        student(n, [part("1a", credit, worth=40)]) for n, credit in enumerate([0, 0.1, 0.125, 0.9, 1, 1])
    ]
    bars = plots.histogram(scores(results)).bars
    assert [bar.description for bar in bars] == [
        "0 to 5 points: 2",
        "5 to 10 points: 1",
        "35 to 40 points: 3",
    ]
