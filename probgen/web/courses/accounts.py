"""Staff accounts: their passwords, their roles, and the links that invite them or reset a password."""

import re
from contextlib import suppress
from dataclasses import dataclass
from enum import StrEnum
from functools import cache
from typing import Any

from argon2 import PasswordHasher
from argon2.exceptions import VerificationError
from sqlalchemy import Connection, Row, delete, select, update

from probgen.common.errors import InputError
from probgen.web.exams.enrolments import new_link
from probgen.web.forms import hashed
from probgen.web.site import Site
from probgen.web.storage.tables import accounts, invitations, sign_ins, staff

MIN_PASSWORD, MAX_TEXT = 12, 200
INVITATION_SECONDS, RESET_SECONDS = 7 * 24 * 3600, 24 * 3600

_hasher = PasswordHasher()


class Role(StrEnum):
    ASSISTANT = "assistant"
    INSTRUCTOR = "instructor"


@dataclass(frozen=True)
class User:
    """Someone who is signed in. The owner signs in with the site's password, and has no account."""

    account_id: int | None
    name: str
    email: str | None = None

    @property
    def is_owner(self) -> bool:
        return self.account_id is None


OWNER = User(None, "The site’s owner")
USERS = select(accounts.c.id, accounts.c.name, accounts.c.email)


def checked_text(text: str, label: str) -> str:
    if not 0 < len(text) <= MAX_TEXT:
        raise InputError(f"{label} should have from 1 to {MAX_TEXT} characters.")
    return text


def hash_password(password: str) -> str:
    if not MIN_PASSWORD <= len(password) <= MAX_TEXT:
        raise InputError(f"A password should have from {MIN_PASSWORD} to {MAX_TEXT} characters.")
    return _hasher.hash(password)


def add_account(
    site: Site, connection: Connection, name: str, email: str | None = None, password_hash: str | None = None
) -> User:
    """Nobody has checked that the email is theirs. It is only the name with which they sign in."""
    if email is not None and not (re.fullmatch(r"[^@\s]+@[^@\s]+", email) and len(email) <= MAX_TEXT):
        raise InputError("The email address should be like name@example.edu.")
    values = {"name": checked_text(name, "Your name"), "email": email and email.casefold()}
    insert = site.database.insert(accounts).values(password_hash=password_hash, **values)
    if row := connection.execute(insert.on_conflict_do_nothing().returning(*USERS.selected_columns)).first():
        return User(*row)
    raise InputError("That email address has an account already. Sign in, and then open this link again.")


def authenticate(site: Site, email: str, password: str) -> User | None:
    with site.database.reading() as connection:
        row = connection.execute(select(accounts).where(accounts.c.email == email.casefold())).first()
    # An unknown address takes as long as a wrong password, so that the time does not tell who has an account.
    with suppress(VerificationError):
        _hasher.verify(row.password_hash if row and row.password_hash else _unknown_hash(), password)
        return User(row.id, row.name, row.email) if row else None
    return None


def set_password(connection: Connection, user: User, password_hash: str) -> None:
    """This also ends the account's sign-ins and any link that resets it."""
    account = update(accounts).where(accounts.c.id == user.account_id)
    connection.execute(account.values(password_hash=password_hash, reset_hash=None))
    connection.execute(delete(sign_ins).where(sign_ins.c.account_id == user.account_id))


def start_reset(site: Site, account_id: int) -> str:
    """Return the token of a link that sets this account's password once."""
    token = new_link()
    values = {"reset_hash": hashed("reset", token), "reset_expires": site.clock() + RESET_SECONDS}
    with site.database.writing() as connection:
        connection.execute(update(accounts).where(accounts.c.id == account_id).values(values))
    return token


def user_to_reset(connection: Connection, token: str, now: float) -> User | None:
    query = USERS.where(accounts.c.reset_hash == hashed("reset", token), accounts.c.reset_expires > now)
    row = connection.execute(query.with_for_update()).first()
    return User(*row) if row else None


def set_role(site: Site, connection: Connection, course_id: str, user: User, role: Role) -> None:
    row = site.database.insert(staff).values(course_id=course_id, account_id=user.account_id, role=role)
    connection.execute(row.on_conflict_do_update(index_elements=staff.primary_key, set_={"role": role}))


def staff_of(connection: Connection, course_id: str) -> dict[User, Role]:
    query = USERS.add_columns(staff.c.role).join(staff).where(staff.c.course_id == course_id)
    rows = connection.execute(query.order_by(staff.c.role.desc(), accounts.c.name))
    return {User(row.id, row.name, row.email): Role(row.role) for row in rows}


def invite(site: Site, course_id: str, role: Role, name: str) -> str:
    """Return the token of a link with which one person can join the course's staff."""
    token = new_link()
    values = {
        "course_id": course_id,
        "role": role,
        "name": name,
        "expires": site.clock() + INVITATION_SECONDS,
    }
    with site.database.writing() as connection:
        connection.execute(invitations.insert().values(token_hash=hashed("invitation", token), **values))
    return token


def find_invitation(connection: Connection, token: str, now: float) -> Row[Any] | None:
    is_live = (invitations.c.token_hash == hashed("invitation", token)) & (invitations.c.expires > now)
    return connection.execute(select(invitations).where(is_live).with_for_update()).first()


@cache
def _unknown_hash() -> str:
    return _hasher.hash(new_link())
