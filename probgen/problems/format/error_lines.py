"""Finds the line of a template's file that an error message is about.

A message starts with its place, as in "step 2 (Stress): let: …". A TOML parser keeps no positions, so each
piece of the place is looked for in the text, inside the lines that the piece before it selected.
"""

import re

_PARSER_LINE = re.compile(r"\(at line (\d+), column|^line (\d+) ")
_TITLE = re.compile(r"(?<=\d) \((.{1,40}?)\)(?=: )")
_PIECE = re.compile(r"([\w.*{}/-]+)(?: (\d+)| '(.+)')?")
_QUOTED = re.compile(r"'([^'\s][^']*)'|\"([^\"]+)\"|(\{\w+\})")
_HEADER = re.compile(r"\s*\[\[?\s*\"?([\w-]+)[^=]*\]\s*(#.*)?$")
_ASSIGNMENT = re.compile(r"([\w-]+|\"[^\"]+\")[\w.\"-]*\s*=")


def line_of(message: str, text: str) -> int | None:
    """`message` does not start with the file's name. Lines count from 1."""
    lines = text.split("\n")
    if found := _PARSER_LINE.search(message):
        return int(found[1] or found[2])
    if "(at end of document)" in message:
        return len(text.rstrip().split("\n"))
    lines = ["" if line.lstrip().startswith("#") else line for line in lines]
    titles, pieces = _TITLE.findall(message), _TITLE.sub("", message).split(": ")
    whole = span = list(range(len(lines)))
    while len(pieces) > 1 and (piece := _PIECE.fullmatch(pieces[0])):
        key, number, name = piece.groups()
        inner = _lines_of_key(lines, span, key, is_top=span is whole)
        if inner and (number or name):
            inner = _lines_of_entry(lines, inner, key, int(number or 0), name or next(iter(titles), ""))
        # A piece may also be a value, such as the name of a picture.
        span = inner or [at for at in span if f'"{key}"' in lines[at].replace("'", '"')] or span
        del pieces[0]
    if quoted := _QUOTED.search(": ".join(pieces)):
        named = next(filter(None, quoted.groups()))
        word = re.compile(rf"(?<!\w){re.escape(named)}(?!\w)")
        if keyed := "key" in pieces[0] and _lines_of_key(lines, span, named, span is whole):
            return keyed[0] + 1
        if "is missing" not in pieces[-1] and (holding := [at for at in span if word.search(lines[at])]):
            return holding[0] + 1
    return None if span is whole else span[0] + 1


def _lines_of_key(lines: list[str], span: list[int], key: str, is_top: bool) -> list[int]:
    """The lines under the headers that name `key`, or else those of the assignments to it."""
    name = rf"[\"']?{re.escape(key)}[\"']?"
    header = re.compile(rf"\s*\[\[?\s*{'' if is_top else '[^=]*[.]'}{name}\s*[].]")
    for opens, closes in ((header, _HEADER), (re.compile(rf"\s*{name}\s*[=.]"), _ASSIGNMENT)):
        found, is_inside = [], False
        for at in span:
            is_header = _HEADER.match(lines[at])
            if is_top and is_header and opens is not header:
                break
            if opens.match(lines[at]) or is_header or closes.match(lines[at]):
                is_inside = bool(opens.match(lines[at]))
            found += [at] * is_inside
        if found:
            return found
    inline = re.compile(rf"[{{,.]\s*{name}\s*[=.]")
    first = None if is_top else next((at for at in span if inline.search(lines[at])), None)
    return [] if first is None else span[span.index(first) :]


def _lines_of_entry(lines: list[str], span: list[int], key: str, number: int, name: str) -> list[int]:
    """The lines of one entry of a list, which is given by its number or its name."""
    starts = [at for at in span if re.match(rf"\s*\[\[([^=]*\.)?{re.escape(key)}\]\]", lines[at])]
    if not starts and name and (named := _lines_of_key(lines, span, name, is_top=False)):
        return named
    if not starts and _HEADER.match(lines[span[0]]):
        keyed = [(found[1], at) for at in span if (found := _ASSIGNMENT.match(lines[at]))]
        starts = sorted(dict(reversed(keyed)).values())
    starts = starts or [at for at in span[1:] if re.match(r"\s{1,4}[\"{[]", lines[at])]
    ends = [*starts[1:], len(lines)]
    entries = [[at for at in span if start <= at < end] for start, end in zip(starts, ends, strict=False)]
    if number:
        return entries[number - 1] if number <= len(entries) else span
    return next((entry for entry in entries if any(f'"{name}"' in lines[at] for at in entry)), span)
