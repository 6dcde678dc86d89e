from tests.web.visitor import words


def test_home(browser, server):
    browser.open(server.url)
    browser.audit("home")
    browser.sign_in(server)
    assert "Exams" in browser.text


def test_inner(instructor):
    assert "Sign out" in words(instructor.get("/instructor"))
