"""`probgen copy`: a built-in template as one file of its own, laid out as a person would write it."""

import re
import textwrap
from collections.abc import Mapping, Sequence
from itertools import groupby
from pathlib import Path
from typing import Any

import tomlkit

from probgen.common.errors import InputError
from probgen.common.files import write_atomically
from probgen.problems import catalogue
from probgen.problems.format.loading import load_template
from probgen.problems.format.schema import BY_NAME

WIDTH = 120
# A line may be this long, if that saves breaking it.
LONGEST = 126
_INDENT = "    "
_FIRST = ("format", "model", "title", "level", "topics", "minutes", "include", "text", "units", "require")
# These get a [header], in this order. Every other key stands above them.
_TABLES = (
    "choice",
    "given",
    "table",
    "joints",
    "member",
    "case",
    "figure",
    "labels",
    "step",
    "part",
    "mistake",
)
_PROSE = ("ask", "say", "why")
# A line is not broken inside a tag or mathematics in text, or between two keywords of a formula.
_IN_PROSE = re.compile(r"\{\{.*?\}\}|\{%.*?%\}|\$[^$]*\$")
_IN_FORMULA = re.compile(r".+?(?= (?:else|and) |$)")


def copy_template(reference: str, destination: Path | None) -> Path:
    if not (matches := catalogue.ids_matching(reference)):
        raise catalogue.unknown_template(reference)
    if matches[0] not in catalogue.built_in_ids():
        raise InputError(
            f"{matches[0]} is a template of your own. Copy its file, {catalogue.path_of(matches[0])}."
        )
    template = load_template(reference)
    name = f"{template.id.replace('/', '-')}.toml"
    path = Path(name) if destination is None else destination / name if destination.is_dir() else destination
    if path.exists():
        raise InputError(f"{path}: this file already exists. Give another file name.")
    header = f"# A copy of {template.id}. After each change, run: probgen check {path.name}\n"
    write_atomically(path, header + as_toml(template.data))
    return path


def as_toml(data: Mapping[str, Any]) -> str:
    """tomlkit's own layout would give every given and every part a table of its own."""
    blocks = [_pairs({key: data[key] for key in (*_FIRST, *data) if key in data and key not in _TABLES})]
    for key in filter(data.get, _TABLES):
        write = _by_name if key in BY_NAME else _givens if key == "given" else _tables
        blocks += write(key, data[key])
    return "\n".join(blocks)


def _tables(header: str, value: Any) -> list[str]:
    if isinstance(value, dict):
        return [f"[{header}]\n{_pairs(value)}"]
    return [f"[[{header}]]\n{_pairs(entry)}" for entry in value]


def _givens(header: str, givens: Mapping[str, Any]) -> list[str]:
    """The last givens get a table for each alternative, if those are much too long for a line each."""
    lines, blocks = dict(givens), list[str]()
    for name, value in reversed(list(givens.items())):
        longest = max(map(len, _written("", value, "").splitlines()))
        if longest <= WIDTH + 15 or not isinstance(value, list):
            break
        entries = [entry if isinstance(entry, dict) else {"value": entry} for entry in lines.pop(name)]
        blocks[:0] = _tables(f"{header}.{_key(name)}", entries)
    return [*_tables(header, lines), *blocks]


def _by_name(header: str, entries: Sequence[Mapping[str, Any]]) -> list[str]:
    """The reverse of `with_lists`. The list is kept if a table would change the order of its entries."""
    lines: dict[str, Any] = {}
    blocks: list[str] = []
    seen, bare_key = {""}, BY_NAME[header]
    for name, group in groupby(entries, lambda entry: entry.get("name", "")):
        if name in seen:
            return _tables(header, entries)
        seen.add(name)
        alike = [{key: value for key, value in entry.items() if key != "name"} for entry in group]
        value = alike if alike[1:] else alike[0]
        # TOML allows no more keys of a table after one of its subtables.
        if blocks or (header != "part" and any(_is_long(name, entry) for entry in alike)):
            blocks += _tables(f"{header}.{_key(name)}", value)
        else:
            lines[name] = alike[0][bare_key] if [*value] == [bare_key] else value
    return [*(_tables(header, lines) if lines else ()), *blocks]


def _is_long(key: str, value: Any) -> bool:
    """Whether it is too long for an inline table, which cannot be broken between its keys."""
    rows = _written(f"{_key(key)} = ", value, "").splitlines()
    return isinstance(value, dict) and len(value) > 1 and max(map(len, rows)) > LONGEST


def _key(key: str) -> str:
    return str(tomlkit.key(key).as_string())


def _pairs(table: Mapping[str, Any], owner: str = "") -> str:
    lines = []
    for key, value in table.items():
        if key == "text" and isinstance(value, str) and not owner:
            lines.append(
                'text = """\n' + "\n\n".join(map(_paragraph, value.strip().split("\n\n"))) + '\n"""\n'
            )
        elif _is_long(key, value):
            lines.append(_pairs(value, f"{owner}{_key(key)}."))
        else:
            lines.append(_written(f"{owner}{_key(key)} = ", value, "") + "\n")
    return "".join(lines)


def _paragraph(text: str) -> str:
    fits = max(map(len, text.splitlines()), default=0) <= WIDTH
    return _escaped(text) if fits else _wrapped(_escaped(text), "", "")


def _written(start: str, value: Any, indent: str) -> str:
    """`start` followed by the value, on as few lines as the width allows."""
    line, inner = start + _inline(value), indent + _INDENT
    if len(line) < LONGEST:
        return line
    if isinstance(value, str):
        is_prose = start.rstrip(" =").endswith(_PROSE) or "{{" in value
        return _wrapped(f'"""{_escaped(value)}"""', start, inner, _IN_PROSE if is_prose else _IN_FORMULA)
    if isinstance(value, list):
        rows = [f"{_written(inner, item, inner)}," for item in value]
        if len(together := f"{inner}{_inline(value)[1:-1]},") <= WIDTH and not isinstance(value[0], dict):
            rows = [together]
        return "\n".join([f"{start}[", *rows, f"{indent}]"])
    if not isinstance(value, dict) or len(value) < 2:
        return line
    *others, (key, last) = value.items()
    opening = f"{start}{_inline(dict(others))[:-2]}, {_key(key)} = "
    # In a list there is no other way to break a table, so any text may go on a line of its own.
    if key in _PROSE or (
        indent and key in ("value", "min", "max", "near", "check") and isinstance(last, str)
    ):
        return f'{opening}"""\n' + _wrapped(f'{_escaped(last)}"""', inner, inner) + " }"
    return f"{_written(opening, last, indent)} }}" if isinstance(last, list) else line


def _wrapped(text: str, start: str, indent: str, unbroken: re.Pattern[str] = _IN_PROSE) -> str:
    def kept_together(match: re.Match[str]) -> str:
        piece = match[0]
        return piece if len(piece) > WIDTH - 12 else piece[0] + piece[1:].replace(" ", "\0")

    joined = unbroken.sub(kept_together, " ".join(text.split()))
    if len(start + joined) < LONGEST - 2:
        return start + joined.replace("\0", " ")
    rows = textwrap.wrap(
        joined,
        WIDTH,
        initial_indent=start,
        subsequent_indent=indent,
        break_long_words=False,
        break_on_hyphens=False,
    )
    return "\n".join(rows).replace("\0", " ")


def _escaped(text: str) -> str:
    return text.replace("\\", "\\\\").replace('"""', '""\\"')


def _inline(value: Any) -> str:
    if isinstance(value, dict):
        pairs = (f"{_key(key)} = {_inline(it)}" for key, it in value.items())
        return f"{{ {', '.join(pairs)} }}"
    if isinstance(value, list):
        return f"[{', '.join(map(_inline, value))}]"
    return str(tomlkit.item(" ".join(value.split()) if isinstance(value, str) else value).as_string())
