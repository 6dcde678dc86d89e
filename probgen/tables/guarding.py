"""The apostrophe that keeps a spreadsheet from running text in a CSV file as a formula."""

import re

# Apostrophes that the text itself begins with count too, so that guarding can be undone exactly.
FORMULA_LIKE = re.compile(r"'*(?:[\t\r]|\s*[=+\-@])")
NEGATIVE_NUMBER = re.compile(r"-[0-9]+(?:\.[0-9]+)?(?:[eE][+-]?[0-9]+)?")


def guard(text: str) -> str:
    return f"'{text}" if FORMULA_LIKE.match(text) and not NEGATIVE_NUMBER.fullmatch(text) else text


def unguard(text: str) -> str:
    return text[1:] if text.startswith("'") and FORMULA_LIKE.match(text) else text
