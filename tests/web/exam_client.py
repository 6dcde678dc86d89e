"""An exam being sat, driven only through its pages."""

import csv
import io

from tests.exams.course import givens
from tests.web.pages import Page, send_form


def table_of(response):
    assert response.status_code == 200
    return list(csv.DictReader(io.StringIO(response.content.decode("utf-8-sig"))))


def right_answers(paper):
    """For the sample rod, worked out here from the givens: in MPa and mm."""
    answers = {}
    for number, question in enumerate(paper.questions, start=1):
        given = givens(question)
        stress = given["P"] / given["A"]
        answers[f"{number}a"] = f"{stress / 1e6:.5f}"
        answers[f"{number}b"] = f"{stress * given['L'] / given['E'] * 1e3:.5f}"
    return answers


class ExamClient:
    """`instructor` is a client that is signed in, and `students` one that is not."""

    def __init__(self, instructor, students):
        self.instructor, self.students = instructor, students
        self.address = next(link for link in Page(instructor.get("/instructor")).links if "/exams/" in link)
        self.read_links()

    def read_links(self):
        rows = table_of(send_form(self.instructor, self.view("/papers")))
        self.links = {row["student_id"]: row["link"] for row in rows}

    def view(self, ending=""):
        return self.instructor.get(self.address + ending)

    def set(self, **settings):
        response = send_form(self.instructor, self.view("/settings"), settings, "/settings")
        assert response.status_code == 200, Page(response).text

    def release(self):
        """Or withdraws the release."""
        return send_form(self.instructor, self.view("/settings"), action="/release")

    def student_page(self, student):
        found = Page(self.view(f"?find={student}")).links
        return self.instructor.get(next(link for link in found if "/students/" in link))

    def extend(self, student, **values):
        return send_form(self.instructor, self.student_page(student), values, "/extension")

    def decide(self, student, part, **values):
        forms = Page(self.student_page(student)).forms
        address, fields = next(form for form in forms if form[1].get("part") == part)
        return self.instructor.post(address, data=fields | values)

    def download(self, name):
        return {row["student_id"]: row for row in table_of(self.view(f"/grades/{name}"))}

    def history(self):
        return table_of(self.view("/grades/history.csv"))

    def open(self, student, ending=""):
        return self.students.get(self.links[student] + ending)

    def submit(self, student, answers, page=None, action="submit"):
        return send_form(self.students, page or self.open(student), {**answers, "action": action})

    def autosave(self, student, answers, page=None):
        address, fields = Page(page or self.open(student)).forms[0]
        return self.students.post(
            f"{address}/save", data=fields | answers, headers={"Accept": "application/json"}
        )
