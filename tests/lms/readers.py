"""Read exports as Moodle and Canvas do. Nothing here comes from probgen."""

import base64
import html
import re
import zipfile
from dataclasses import dataclass, field
from decimal import ROUND_HALF_UP, Decimal
from html.parser import HTMLParser
from urllib.parse import unquote
from xml.etree import ElementTree

NUMBER = r"-?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
GAP = re.compile(r"\{(\d*):([A-Z_]+):(.*?)(?<!\\)\}", re.DOTALL)
ALTERNATIVE = re.compile(r"(=|%\d+%)?(.+?)(?:(?<!\\)#(.*))?", re.DOTALL)
# How many of the unit asked for make one of the paper's unit, where they differ.
SMALLER = {("mm", "µm"), ("m", "mm"), ("kip", "lb"), ("ksi", "psi"), ("MPa", "kPa"), ("kN", "N")}
SMALLER |= {("mrad", "µrad"), ("rad", "mrad"), ("GPa", "MPa")}


class Page(HTMLParser):
    """What a browser would make of some HTML."""

    def __init__(self, source):
        super().__init__()
        self.text, self.tags, self.images, self.runs = "", set(), [], []
        self.feed(source)
        self.close()

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        if tag == "img":
            self.images.append(dict(attributes))

    def handle_data(self, data):
        self.text += data
        self.runs.append(data)


@dataclass
class Gap:
    weight: int
    kind: str
    # Each is a credit, an answer and its feedback.
    alternatives: list

    def mark(self, entry):
        """The credit and feedback of the first alternative that fits."""
        for credit, answer, feedback in self.alternatives:
            if answer == entry if self.kind != "NUMERICAL" else _fits(answer, entry):
                return credit, feedback
        raise AssertionError(f"nothing fits {entry}")

    def credit(self, entry):
        return self.mark(entry)[0]


def _fits(answer, value):
    if answer == "*":
        return True
    centre, band = map(float, re.fullmatch(f"({NUMBER}):({NUMBER})", answer).groups())
    return abs(value - centre) <= band + 1e-14 * max(abs(centre), band)


@dataclass
class Cloze:
    name: str
    page: Page
    gaps: list
    solution: Page


def read_moodle(path):
    """The questions of each category, by the names on its path."""
    categories = {}
    for question in ElementTree.parse(path).getroot():
        if question.get("type") == "category":
            names = re.split("(?<!/)/(?!/)", question.findtext("category/text"))
            current = categories.setdefault(tuple(name.replace("//", "/").strip() for name in names), [])
            continue
        assert question.get("type") == "cloze"
        source = _with_its_files(question.find("questiontext"))
        assert not re.search(r"\{#\d+\}", source)
        gaps = [read_gap(*found) for found in GAP.findall(source)]
        solution = Page(_with_its_files(question.find("generalfeedback")))
        current.append(Cloze(question.findtext("name/text"), Page(GAP.sub("[box]", source)), gaps, solution))
    return categories


def _with_its_files(element):
    source = element.findtext("text")
    files = {
        f"@@PLUGINFILE@@/{file.get('name')}": base64.b64decode(file.text) for file in element.iter("file")
    }
    assert {image["src"] for image in Page(source).images} == set(files)
    assert all(content.startswith(b"\x89PNG") for content in files.values())
    return source


def read_gap(weight, kind, body):
    def shown(text):
        return Page(html.unescape(text or "").replace("\\}", "}").replace("\\#", "#")).text

    alternatives = []
    for written in re.split(r"(?<!\\)~", body):
        credit, answer, feedback = ALTERNATIVE.fullmatch(written).groups()
        credit = 1 if credit == "=" else int(credit.strip("%")) / 100 if credit else 0
        alternatives.append((credit, shown(answer), shown(feedback)))
    assert any(credit == 1 for credit, _, _ in alternatives)
    return Gap(int(weight), kind, alternatives)


@dataclass
class Item:
    title: str
    page: Page
    feedback: dict
    ranges: list = field(default_factory=list)
    # Whether each label is right.
    choices: dict = field(default_factory=dict)

    def accepts(self, entry):
        if self.choices:
            return self.choices[entry]
        kept = Decimal(entry).quantize(Decimal("0.0001"), ROUND_HALF_UP)
        return any(least <= kept <= greatest for least, greatest in self.ranges)

    def per_unit(self, unit):
        """What a student who follows the instruction multiplies an answer in `unit` by."""
        instruction = self.page.text[self.page.text.rindex("Enter ") :]
        power = re.search(r"in units of \\\(10\^\{-(\d+)\}\\\)(?:\s([^:\\]+):)?", instruction)
        plain = re.fullmatch(r"Enter a number alone, in (\S+)\.", instruction)
        asked = (power[2] if power else plain[1] if plain else None) or unit
        assert asked == unit or (unit, asked) in SMALLER
        return (10 ** int(power[1]) if power else 1) * (1 if asked == unit else 1000)


@dataclass
class Quiz:
    settings: dict
    # Each is a title, its points and its items.
    groups: list


def read_canvas(path):
    with zipfile.ZipFile(path) as package:
        files = {name: package.read(name) for name in package.namelist()}
    resources = ElementTree.fromstring(files["imsmanifest.xml"]).findall(".//{*}resource")
    listed = {resource.find("{*}file").get("href"): resource.get("type") for resource in resources}
    assert set(listed) == set(files) - {"imsmanifest.xml"}
    (name,) = (name for name, kind in listed.items() if kind == "imsqti_xmlv1p2")
    assessment = ElementTree.fromstring(files[name]).find("{*}assessment")
    meta = ElementTree.fromstring(files[f"{assessment.get('ident')}/assessment_meta.xml"])
    assert meta.get("identifier") == assessment.get("ident")
    idents = [
        each.get("ident") for tag in ("item", "section") for each in assessment.findall(f".//{{*}}{tag}")
    ]
    assert len(set(idents)) == len(idents)
    groups = []
    for group in assessment.findall("{*}section/{*}section"):
        assert group.findtext(".//{*}selection_number") == "1"
        items = [_item(item, files) for item in group.findall("{*}item")]
        groups.append((group.get("title"), float(group.findtext(".//{*}points_per_item")), items))
    return Quiz({each.tag.partition("}")[2]: each.text for each in meta}, groups)


def _item(element, files):
    feedback = {
        each.get("ident"): Page(each.findtext(".//{*}mattext")) for each in element.findall("{*}itemfeedback")
    }
    page = Page(element.findtext("{*}presentation/{*}material/{*}mattext"))
    for image in (image for each in (page, *feedback.values()) for image in each.images):
        assert files[unquote(image["src"]).removeprefix("$IMS-CC-FILEBASE$/")].startswith(b"\x89PNG")
    item = Item(element.get("title"), page, feedback)
    conditions = element.findall(".//{*}respcondition")
    # Every range counts in full, whatever score it sets.
    for each in conditions:
        if least := each.findtext(".//{*}vargte"):
            item.ranges.append((Decimal(least), Decimal(each.findtext(".//{*}varlte"))))
    right = {each.findtext(".//{*}varequal") for each in conditions if each.findtext("{*}setvar") == "100"}
    for label in element.findall(".//{*}render_choice/{*}response_label"):
        item.choices[Page(label.findtext(".//{*}mattext")).text] = label.get("ident") in right
    assert (
        element.findtext(".//{*}fieldentry")
        == f"{'multiple_choice' if item.choices else 'numerical'}_question"
    )
    return item
