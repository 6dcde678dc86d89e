"""Reading input files within size limits, and writing output files atomically."""

import codecs
import json
import os
import re
import tomllib
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from probgen.common.errors import InputError

MAX_DATA_FILE_BYTES = 1_000_000
_FLUSHED_AT_ONCE = 16
# The TOML parser's memory grows with the square of the number of dots in a key.
_DEEP_DOTTED_KEY = re.compile(r"""(?:\.[ \t]*(?:[\w-]+|"(?:[^"\\\n]|\\.)*"|'[^'\n]*')[ \t]*){40}""")


def read_bytes(path: Path, limit: int) -> bytes:
    try:
        with path.open("rb") as file:
            content = file.read(limit + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}.") from None
    except ValueError:
        raise InputError(f"{str(path)!r}: is not a valid file name.") from None
    if len(content) > limit:
        raise InputError(f"{path}: is larger than the limit of {limit / 1e6:g} MB.")
    return content


def read_data_file(path: Path) -> dict[str, Any]:
    """Read a TOML file, or a JSON file if its name ends in .json."""
    text = _decode(path, read_bytes(path, MAX_DATA_FILE_BYTES)).replace("\r\n", "\n").replace("\r", "\n")
    language = "JSON" if path.suffix.lower() == ".json" else "TOML"
    if language == "TOML" and _DEEP_DOTTED_KEY.search(text):
        raise InputError(f"{path}: is nested too deeply. Use fewer levels of tables and lists.")
    try:
        data = json.loads(text) if language == "JSON" else tomllib.loads(text)
    except RecursionError:
        raise InputError(f"{path}: is nested too deeply. Use fewer levels of tables and lists.") from None
    except ValueError as error:
        hint = ' Use straight quotes ("), not curly ones.' if "“" in text or "”" in text else ""
        hint += " Replace its no-break spaces with plain ones." if "\u00a0" in text else ""
        raise InputError(
            f"{path}: is not valid {language}: {str(error).partition('; use sys')[0]}.{hint}"
        ) from None
    if not isinstance(data, dict):
        raise InputError(f"{path}: must hold one JSON object.")
    return data


def _decode(path: Path, content: bytes) -> str:
    marks = {codecs.BOM_UTF32_LE: "utf-32", codecs.BOM_UTF16_LE: "utf-16", codecs.BOM_UTF16_BE: "utf-16"}
    encoding = next((name for mark, name in marks.items() if content.startswith(mark)), "utf-8-sig")
    try:
        return content.decode(encoding)
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise InputError(f"{path}: line {line} is not UTF-8 text. Save the file as UTF-8.") from None


def write_atomically(path: Path, content: bytes | str | Iterable[bytes], *, durable: bool = False) -> None:
    """Replace `path` in one step, so that an interruption never leaves half a file.

    With `durable`, the content is flushed to disk first. Use it for data that cannot be made again.
    """
    _make_folder_for(path)
    partial = path.with_name(f".{os.urandom(6).hex()}.partial")
    try:
        with partial.open("wb") as file:
            content = content.encode() if isinstance(content, str) else content
            file.writelines([content] if isinstance(content, bytes) else content)
            if durable:
                file.flush()
                os.fsync(file.fileno())
        partial.replace(path)
    except OSError as error:
        hint = " If it is open in another program, close it." if isinstance(error, PermissionError) else ""
        raise InputError(f"{path}: cannot be written: {error.strerror}.{hint}") from None
    finally:
        partial.unlink(missing_ok=True)


def flush_to_disk(paths: Iterable[Path]) -> None:
    """Make these files durable. A disk takes about as long over many at once as over one."""
    from concurrent.futures import ThreadPoolExecutor

    def flush(path: Path) -> None:
        try:
            with path.open("r+b") as file:
                os.fsync(file.fileno())
        except OSError as error:
            raise InputError(f"{path}: cannot be written: {error.strerror}.") from None

    with ThreadPoolExecutor(_FLUSHED_AT_ONCE) as threads:
        list(threads.map(flush, paths))


def _make_folder_for(path: Path) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        is_blocked = isinstance(error, FileExistsError | NotADirectoryError)
        cause = "a file has the name of one of its folders" if is_blocked else error.strerror
        raise InputError(f"{path}: cannot be written: {cause}.") from None
