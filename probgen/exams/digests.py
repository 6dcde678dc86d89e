"""The hashes by which stored things are named and checked, so they must never change."""

import json
from hashlib import file_digest, sha256
from pathlib import Path
from typing import Any

DIGEST_LENGTH = 32


def digest_of(content: Any) -> str:
    """Of bytes, or of anything that JSON can hold."""
    if not isinstance(content, bytes):
        content = json.dumps(content, separators=(",", ":"), sort_keys=True, default=str).encode()
    return sha256(content).hexdigest()[:DIGEST_LENGTH]


def digest_of_file(path: Path) -> str:
    """As `digest_of` its bytes; empty if there is no such file."""
    if not path.is_file():
        return ""
    with path.open("rb") as file:
        return file_digest(file, "sha256").hexdigest()[:DIGEST_LENGTH]
