import pytest

ROD = """
title = "Rod"
text = "A rod {{ L }} long and {{ d }} in diameter carries {{ P }}. Take {{ E | named }}."

[given]
L = "1..3 m by 0.1"
d = "12..30 mm by 1"
P = "5..20 kN by 0.5"
E = "200 GPa"

[[member]]
name = "rod"
from = "A"
to = "B"
length = "L"
diameter = "d"
E = "E"

[[support]]
node = "A"

[[load]]
node = "B"
force = "P"

[[step]]
let = "A = pi * d^2 / 4"

[[step]]
let = "sigma = P / A"

[[step]]
let = "delta = sigma * L / E"

[[part]]
ask = "Find the stress."
answer = "sigma"
check = "members.rod.stress"

[[part]]
ask = "Find the elongation."
answer = "delta"
sign = "longer"
check = "members.rod.elongation"

[[mistake]]
name = "diameter used as radius"
let = "d = 2 * d"
say = "That is the diameter."
"""


def template_writer(template, path):
    """A function that writes the template with some of its text replaced, and gives its path."""

    def write(*changes, before="", after=""):
        text = template
        for old, new in changes:
            assert old in text, old
            text = text.replace(old, new, 1)
        path.write_text(f"{before}\n{text}\n{after}", encoding="utf-8")
        return str(path)

    return write


@pytest.fixture
def rod(tmp_path):
    return template_writer(ROD, tmp_path / "rod.toml")
