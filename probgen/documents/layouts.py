"""Page layouts: Jinja2 templates that run in a sandbox and escape everything that they print."""

import hashlib
import re
import traceback
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from functools import cache
from importlib import resources
from pathlib import Path
from typing import Any, Literal

from jinja2 import FileSystemLoader, StrictUndefined, Template, TemplateError, Undefined, nodes
from jinja2.exceptions import SecurityError
from jinja2.runtime import BlockReference, Context, LoopContext, Macro
from jinja2.sandbox import ImmutableSandboxedEnvironment

from probgen.common.errors import InputError, located, suggestion
from probgen.common.files import MAX_DATA_FILE_BYTES, read_bytes
from probgen.documents.page import Markup, PageFigure, PageOption, PagePart, PageProblem, PageStep
from probgen.notation import latex, typst

Engine = Literal["typst", "latex"]

# The name by which an exam file asks for the built-in layout with no space for working.
COMPACT = "compact"

MAX_SOURCE_CHARACTERS = 20_000_000
MAX_REPEATS = 10_000

_SUFFIXES = {"typst": "typ", "latex": "tex"}
_ESCAPES: dict[Engine, Callable[[str], str]] = {"typst": typst.escape_text, "latex": latex.escape_text}
# Jinja2's usual delimiters are braces, which LaTeX is full of.
_DELIMITERS = {"typst": ("{%", "%}", "{{", "}}", "{#", "#}"), "latex": ("<%", "%>", "<<", ">>", "<#", "#>")}
_PAGE_RECORDS = frozenset({PageFigure, PageOption, PagePart, PageProblem, PageStep})
_TYPST_PACKAGE = re.compile(r'"@[\w-]+/[^"\n]*"')

# A file name in a layout is between quotes or braces. A computed name may start with a folder name.
_BETWEEN_NAMES = re.compile(r'["{}<>\n]')
_LONGEST_NAME = 200
_SOURCES = (".typ", ".tex", ".sty", ".cls")
_IMPLIED_BY_TEX = (".tex", ".sty", ".cls", ".pdf", ".png", ".jpg", ".jpeg")


def built_in_layout(engine: Engine = "typst", name: str = "paper") -> Path:
    """Return the path of a built-in layout, which an instructor can copy and edit."""
    return Path(str(resources.files("probgen.templates") / "layouts" / f"{name}.{_SUFFIXES[engine]}.j2"))


def named_layout(name: str | None, folder: Path, engine: Engine) -> Path | None:
    """Return the path of the layout that an exam file in `folder` names, if it names one."""
    if name == COMPACT:
        return built_in_layout(engine, COMPACT)
    return folder / name if name else None


class Layout:
    def __init__(self, engine: Engine, path: Path) -> None:
        self.path = path
        self.text = _read(path)
        _check_fits_engine(path, self.text, engine)
        try:
            self._template = _compiled(engine, self.text)
            if path.parent != built_in_layout().parent:
                with located(path):
                    _check_blocks(engine, self.text)
        except TemplateError as error:
            raise InputError(f"{path}: line {getattr(error, 'lineno', 1)}: {error.message}") from None
        except (RecursionError, SyntaxError):
            raise InputError(
                f"{path}: is nested too deeply. Use fewer levels of blocks and brackets."
            ) from None

    def render(self, variables: Mapping[str, object]) -> str:
        pieces, length = [], 0
        try:
            for piece in self._template.generate(variables):
                pieces.append(piece)
                length += len(piece)
                if length > MAX_SOURCE_CHARACTERS:
                    raise SecurityError(f"writes more than the limit of {MAX_SOURCE_CHARACTERS:,} characters")
        except (TemplateError, ArithmeticError, LookupError, RecursionError, TypeError, ValueError) as error:
            frames = traceback.extract_tb(error.__traceback__)
            lines = [f"line {frame.lineno}: " for frame in frames if frame.filename == "<template>"]
            raise InputError(f"{self.path}: {''.join(lines[-1:])}{str(error).rstrip('.')}.") from None
        return "".join(pieces)


class _Sandbox(ImmutableSandboxedEnvironment):
    intercepted_binops = frozenset({"*", "**"})

    def getattr(self, owner: Any, attribute: str) -> Any:
        # A page's fields are plain data. The sandbox's usual checks on them would double the rendering time.
        if type(owner) in _PAGE_RECORDS and attribute in (fields := vars(owner)):
            return fields[attribute]
        if type(owner) is LoopContext and attribute in ("first", "last", "index0"):
            return getattr(owner, attribute)
        return super().getattr(owner, attribute)

    def call(self, context: Context, function: Any, /, *arguments: Any, **options: Any) -> Any:
        # The output of a macro or a parent block is already escaped.
        result = super().call(context, function, *arguments, **options)
        is_layout = isinstance(function, Macro | BlockReference)
        return Markup(result) if is_layout else result

    def call_binop(self, context: Context, operator: str, left: Any, right: Any) -> Any:
        if operator == "**":
            return float(left) ** right
        if any(isinstance(side, int) and abs(side) > MAX_REPEATS for side in (left, right)) or any(
            isinstance(side, str | list | tuple) and len(side) > MAX_REPEATS for side in (left, right)
        ):
            raise SecurityError(f"multiplies by more than the limit of {MAX_REPEATS:,}")
        return left * right


@cache
def _environment(engine: Engine) -> _Sandbox:
    escape = _ESCAPES[engine]
    environment = _Sandbox(
        *_DELIMITERS[engine],
        loader=FileSystemLoader(built_in_layout(engine).parent),
        undefined=StrictUndefined,
        finalize=_escaping(escape),
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
        auto_reload=False,
    )
    environment.filters["markup"] = Markup
    environment.filters["quoted"] = lambda text: Markup(typst.quoted(str(text)))
    return environment


@cache
def _compiled(engine: Engine, text: str) -> Template:
    return _environment(engine).from_string(text)


def _check_blocks(engine: Engine, text: str) -> None:
    """Refuse a block that the extended layout does not have. Jinja2 would silently ignore it."""
    environment = _environment(engine)
    tree = environment.parse(text)
    extended = tree.find(nodes.Extends)
    if not (extended and isinstance(extended.template, nodes.Const)):
        return
    known = [*environment.get_template(extended.template.value).blocks]
    known += environment.get_template(built_in_layout(engine).name).blocks
    for node in tree.body:
        if isinstance(node, nodes.Block) and node.name not in known:
            raise InputError(
                f"line {node.lineno}: there is no block '{node.name}'. {suggestion(node.name, known)}"
            )


def _escaping(escape: Callable[[str], str]) -> Callable[[object], object]:
    def finalize(value: object) -> object:
        if isinstance(value, Markup | Undefined | int | float):
            return value
        return "" if value is None else escape(str(value))

    return finalize


def _read(path: Path) -> str:
    try:
        return read_bytes(path, MAX_DATA_FILE_BYTES).decode("utf-8-sig")
    except UnicodeDecodeError:
        raise InputError(f"{path}: is not UTF-8 text. Save the file as UTF-8.") from None


def _check_fits_engine(path: Path, text: str, engine: Engine) -> None:
    for other, suffix in _SUFFIXES.items():
        if other != engine and f".{suffix}" in path.suffixes:
            raise InputError(
                f"{path}: is a layout for the {other} engine, but the {engine} engine is in use. "
                f"Build with --engine {other}."
            )
    if not text.strip():
        raise InputError(f"{path}: is empty. Start from a copy of {built_in_layout(engine)}.")
    if engine == "typst" and (package := _TYPST_PACKAGE.search(text)):
        raise InputError(
            f"{path}: cannot use the package {package[0]}. Copy its files to the layout's folder."
        )


def assets_digest(layout: Path) -> str:
    """Hash the files that a layout uses: its fonts, the files that it names, and the files that those name.

    The layout's folder usually holds the roster and the papers too, so the whole folder cannot be hashed.
    """
    root = layout.resolve().parent
    found = set(_files_called("fonts/", root, root))
    waiting = [layout.resolve()]
    while waiting:
        for path in set(_named_in(waiting.pop(), root)) - found:
            found.add(path)
            waiting += [path] * (path.suffix in _SOURCES)
    digest = hashlib.sha256()
    for path in sorted(found):
        with suppress(OSError), path.open("rb") as file:
            digest.update(hashlib.file_digest(file, "sha256").digest())
    return digest.hexdigest()


def _named_in(source: Path, root: Path) -> Iterator[Path]:
    with suppress(OSError), source.open(encoding="utf-8", errors="replace") as file:
        for name in {piece.strip() for piece in _BETWEEN_NAMES.split(file.read(MAX_DATA_FILE_BYTES))}:
            if 0 < len(name) <= _LONGEST_NAME:
                for folder in {root, source.parent}:
                    yield from _files_called(name.lstrip("/"), folder, root)


def _files_called(name: str, folder: Path, root: Path) -> list[Path]:
    with suppress(OSError, ValueError, RuntimeError):
        paths = [folder / (name + suffix) for suffix in ("", *_IMPLIED_BY_TEX)]
        if name.endswith("/") and root in paths[0].resolve().parents:
            paths = list(paths[0].rglob("*"))
        return [path.resolve() for path in paths if path.is_file() and root in path.resolve().parents]
    return []
