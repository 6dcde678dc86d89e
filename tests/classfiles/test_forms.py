from datetime import datetime

import pytest

from probgen.common.errors import InputError
from tests.classfiles.workbook_samples import Formatted, xlsx

GOOGLE = """\
"Timestamp","Username","Total score","What is your student ID? ","1a. Find the stress (MPa) ",\
"1a. Find the stress (MPa) [Score]","1a. Find the stress (MPa) [Feedback]","1(b) And its sign?","2a"
"2026/09/14 3:05:09 PM GMT+8","one@example.edu","8.00 / 10","42","84.9","1.00 / 1","","-","2"
"2026/09/14 11:15:00 AM GMT+8","one@example.edu","8.00 / 10","42","1","1.00 / 1","","+","2"
"2026/09/14 3:06:00 PM GMT+8","two@example.edu","0.00 / 10","","","0.00 / 1","","",""
"""


def test_google_forms(read, typed):
    assert typed(GOOGLE) == {"0042": {"1a": "84.9", "1b": "-", "2a": "2"}, "0107": {}}
    (notice,) = read(GOOGLE).notices
    assert "row 2: 0042 (Sample Student 01) appears 2 times. This one counts (the last one by time)" in notice
    assert typed(GOOGLE, repeats="first")["0042"]["1a"] == "1"


def test_microsoft_forms_id_counts_responses_and_not_students(read, typed):
    def row(number, hour, email, student, answer):
        moment = Formatted(datetime(2026, 9, 14, hour), "m/d/yy h:mm:ss")
        return [number, moment, moment, email, "", 0, student, answer, 1, ""]

    headings = ["ID", "Start time", "Completion time", "Email", "Name", "Total points", "Student number"]
    content = xlsx(
        [
            [*headings, "1a\nStress", "Points - 1a\nStress", "Feedback - 1a\nStress"],
            row(42, 10, "anonymous", 107, "late"),
            row(107, 9, "two@example.edu", "", "early"),
            row(9001, 9, "anonymous", "", "nobody's"),
        ]
    )
    assert typed(content) == {"0107": {"1a": "late"}}
    assert len(read(content).unmatched) == 1


@pytest.mark.parametrize(
    ("later", "earlier"),
    [
        ("9/14/2026 10:05:09", "9/14/2026 9:05:09"),
        ("10/1/26 8:00", "9/30/26 9:00"),
        ("01/10/2026 08:00:00", "30/09/2026 09:00:00"),
        ("1 Oct 2026 08:00", "30-Sep-26 09:00"),
        ('"Monday, October 5, 2026, 1:00 PM"', '"Sep 30, 2026 2:00 PM"'),
        ("46279.7", "46279.628"),
        ("14.09.2026 12:01", "14.09.2026 12:00"),
        ("2026/09/14 12:05:00 pm GMT+5:30", "2026/09/14 12:10:00 am GMT+5:30"),
        ("2026-11-01T01:10:00-05:00", "2026-11-01T01:50:00-04:00"),
        ("2026/09/14 1:00:00\u202fPM EST", "2026/09/14 11:00:00 AM EST"),
    ],
)
def test_the_latest_submission_counts_wherever_it_stands(typed, later, earlier):
    assert typed(f"Timestamp,id,1a\n{later},42,new\n{earlier},42,old\n") == {"0042": {"1a": "new"}}


def test_day_or_month_first_is_settled_by_the_order_of_the_rows(typed):
    content = "Timestamp,id,1a\n02/03/2026 9:00,42,old\n01/04/2026 9:00,42,new\n"
    assert typed(content) == {"0042": {"1a": "new"}}


def test_times_that_cannot_be_ordered_are_refused(read):
    content = "Timestamp,id,1a\n02/03/2026 9:00,42,x\n01/04/2026 9:00,42,y\n01/01/2026 9:00,107,z\n"
    with pytest.raises(InputError, match="no timestamps show"):
        read(content)


def test_answers_lost_to_a_later_submission_are_pointed_out(read):
    responses = read("Timestamp,id,1a,1b,2a\n2026-09-14 9:00,42,1,2,3\n2026-09-14 9:30,42,5,,3\n")
    assert "leaves 1b blank" in responses.notices[0]
