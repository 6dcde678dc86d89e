"""The instructor's password. It is generated at the first start, in a private file that they may edit."""

import os
import secrets
from contextlib import suppress
from pathlib import Path

from probgen.common.errors import InputError
from probgen.common.files import read_bytes

PASSWORD_FILE = "instructor-password.txt"
MIN_PASSWORD_LENGTH = 16
MAX_PASSWORD_BYTES = 1_000_000
# Look-alike characters are left out. Each character gives almost five bits of entropy.
_PLAIN_CHARACTERS = "23456789abcdefghjkmnpqrstuvwxyz"


def readable_code(groups: int) -> str:
    """Return a random code that is easy to copy by hand, such as "k7mq-2xwd"."""
    return "-".join("".join(secrets.choice(_PLAIN_CHARACTERS) for _ in range(4)) for _ in range(groups))


class Password:
    def __init__(self, data: Path) -> None:
        self.path = data / PASSWORD_FILE

    def make_if_missing(self) -> None:
        def private(path: str, flags: int) -> int:
            return os.open(path, flags, 0o600)

        with suppress(FileExistsError), open(self.path, "x", encoding="utf-8", opener=private) as file:
            file.write(readable_code(6) + "\n")

    def read(self) -> str:
        password = read_bytes(self.path, MAX_PASSWORD_BYTES).decode("utf-8-sig", errors="replace").strip()
        if len(password) < MIN_PASSWORD_LENGTH or not password.isprintable() or "\ufffd" in password:
            raise InputError(
                f"{self.path}: should hold one line of UTF-8, of {MIN_PASSWORD_LENGTH} characters or more. "
                "Delete it and start the site again to get a random password."
            )
        return password
