"""The site's requests to an LMS. Each has a limit on time and size, and follows no redirect."""

import asyncio
import re
import ssl
from dataclasses import dataclass
from functools import cache
from typing import Any, TypeVar
from urllib.parse import urlencode, urlsplit

import httpx2
from pydantic import TypeAdapter, ValidationError

from probgen.classfiles.students import tidy
from probgen.common.errors import InputError

TIMEOUT_SECONDS = 20
MAX_REPLY_BYTES = 10_000_000
MAX_URL, MAX_QUOTED = 2000, 200
_LOOPBACK = re.compile(r"localhost|127(\.[0-9]{1,3}){3}|::1")
# Canvas refuses a request that names no user agent. A compressed reply could unpack to any size.
_HEADERS = {"User-Agent": "probgen", "Accept": "application/json", "Accept-Encoding": "identity"}

T = TypeVar("T")


class PlatformError(InputError):
    """The LMS failed or refused. `status` is None unless it answered this very request with an error."""

    def __init__(self, message: str, status: int | None = None) -> None:
        super().__init__(message)
        self.status = status


@dataclass(frozen=True)
class Reply:
    url: str
    body: bytes
    next_page: str

    def read(self, kind: type[T]) -> T:
        try:
            return TypeAdapter(kind).validate_json(self.body)
        except ValidationError as error:
            raise PlatformError(
                f"The reply from {host_of(self.url)} cannot be used: {first_fault(error)}."
            ) from None


def first_fault(error: ValidationError) -> str:
    fault = error.errors()[0]
    place = " ".join(str(name).rpartition("/")[2] for name in fault["loc"])
    return f"{place}: {fault['msg']}" if place else fault["msg"]


def checked_url(url: str) -> str:
    """Plain HTTP is only for an LMS on this machine. This raises ValueError, as pydantic expects."""
    parts = urlsplit(url)
    is_private = parts.scheme == "https" or (parts.scheme == "http" and _is_loopback(url))
    is_plain = re.fullmatch("[!-~]+", url) and "\\" not in url and "@" not in parts.netloc
    if not (is_private and is_plain and parts.hostname and parts.port != 0 and len(url) <= MAX_URL):
        raise ValueError("should be an address that starts with https://")
    return url


def host_of(url: str) -> str:
    return urlsplit(url).hostname or ""


def with_query(url: str, **values: str) -> str:
    parts = urlsplit(url)
    return parts._replace(query="&".join(filter(None, (parts.query, urlencode(values))))).geturl()


def send(method: str, url: str, headers: dict[str, str] | None = None, **content: Any) -> Reply:
    """Call this from a thread. It runs an event loop, since only that can limit a whole request's time."""
    try:
        checked_url(url)
    except ValueError:
        raise PlatformError("The LMS gave an address that does not start with https://.") from None
    try:
        return asyncio.run(asyncio.wait_for(_send(method, url, headers or {}, content), TIMEOUT_SECONDS))
    except TimeoutError:
        raise PlatformError(f"{host_of(url)} did not answer within {TIMEOUT_SECONDS} seconds.") from None
    except (httpx2.HTTPError, httpx2.InvalidURL, OSError, UnicodeError) as error:
        cause = str(error).rstrip(".") or type(error).__name__
        raise PlatformError(f"{host_of(url)} could not be reached: {cause}.") from None


async def _send(method: str, url: str, headers: dict[str, str], content: dict[str, Any]) -> Reply:
    async with (
        httpx2.AsyncClient(verify=_tls(), timeout=None, trust_env=not _is_loopback(url)) as client,
        client.stream(method, url, headers=_HEADERS | headers, **content) as response,
    ):
        body = bytearray()
        async for chunk in response.aiter_raw():
            body += chunk
            if len(body) > MAX_REPLY_BYTES:
                raise PlatformError(f"{host_of(url)} sent more than {MAX_REPLY_BYTES / 1e6:g} MB.")
    if not response.is_success:
        # Moodle gives its reason in the status line, and Canvas in a JSON body.
        detail = body[:MAX_QUOTED].decode(errors="replace") if body.startswith(b"{") else ""
        said = tidy(f"{response.status_code} {response.reason_phrase[:MAX_QUOTED]} {detail}")
        raise PlatformError(f"{host_of(url)} answered {said}.", response.status_code)
    following = response.links.get("next", {}).get("url")
    return Reply(url, bytes(body), str(response.url.join(following)) if following else "")


def _is_loopback(url: str) -> bool:
    return bool(_LOOPBACK.fullmatch(host_of(url)))


@cache
def _tls() -> ssl.SSLContext:
    return httpx2.create_ssl_context()
