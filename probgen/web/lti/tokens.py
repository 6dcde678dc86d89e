"""Signing the site's tokens, and checking those of a platform."""

import secrets
import time
from contextlib import suppress
from functools import cache
from typing import Any

import jwt
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric import rsa
from jwt.algorithms import RSAAlgorithm
from pydantic import BaseModel, ValidationError
from sqlalchemy import select

from probgen.common.errors import InputError
from probgen.web.forms import hashed
from probgen.web.limits import Rate
from probgen.web.lti import outgoing
from probgen.web.lti.messages import Launch
from probgen.web.lti.platforms import Platform
from probgen.web.site import Site
from probgen.web.storage.tables import lti_key

ALGORITHM = "RS256"
LEEWAY_SECONDS, TOKEN_SECONDS, KEYS_SECONDS = 60, 300, 600
# Anyone can send a token with an unknown key, and each such token makes the site ask the platform.
KEY_REQUESTS = Rate("launches with an unknown key", burst=30, per_second=0.5)
_FAULTS: dict[type[Exception], str] = {
    jwt.ExpiredSignatureError: "it has expired",
    jwt.ImmatureSignatureError: "it is dated in the future, so one of the two clocks is wrong",
    jwt.InvalidIssuerError: "it comes from another issuer",
    jwt.InvalidAudienceError: "it is meant for another tool",
    jwt.InvalidAlgorithmError: f"it is not signed with {ALGORITHM}",
    jwt.InvalidSignatureError: "its signature matches none of the LMS’s keys",
}

# By address: when the keys were fetched, and the keys.
_key_sets: dict[str, tuple[float, list[jwt.PyJWK]]] = {}
# By address: until when the keys are not asked for again, and why.
_key_failures: dict[str, tuple[float, str]] = {}


class _KeySet(BaseModel):
    keys: list[dict[str, Any]]


def public_key(site: Site) -> dict[str, Any]:
    numbers = RSAAlgorithm.to_jwk(_private_key(site).public_key(), as_dict=True)
    key = {name: numbers[name] for name in ("kty", "n", "e")}
    return key | {"kid": hashed(key["n"])[:16], "alg": ALGORITHM, "use": "sig"}


def sign(site: Site, claims: dict[str, object]) -> str:
    now = int(time.time())
    # It is dated a little early, because Canvas refuses a token from what its clock calls the future.
    times = {"iat": now - 5, "exp": now + TOKEN_SECONDS, "jti": secrets.token_hex(16)}
    return jwt.encode(claims | times, _private_key(site), ALGORITHM, {"kid": public_key(site)["kid"]})


def verified_claims(site: Site, platform: Platform, token: str, nonce: str) -> dict[str, Any]:
    """Return the claims of a launch, which are then sure to be a valid `Launch`."""
    try:
        claims = _decode(site, platform, token)
        launch = Launch.model_validate(claims)
    except (jwt.PyJWTError, UnicodeError) as error:
        raise _refusal(_FAULTS.get(type(error), f"its token cannot be read ({error})")) from None
    except ValidationError as error:
        raise _refusal(f"it is not an LTI 1.3 launch from a course ({outgoing.first_fault(error)})") from None
    # The Security Framework forbids any further audience that the tool does not trust.
    client = platform.client_id
    if claims["aud"] not in (client, [client]) or claims.get("azp") not in (None, client):
        raise _refusal(_FAULTS[jwt.InvalidAudienceError])
    if claims["nonce"] != nonce:
        raise _refusal("it belongs to another sign-in")
    if launch.deployment not in platform.deployments.splitlines():
        raise InputError(
            f"The deployment id {launch.deployment} is not registered. "
            "The site’s owner can add it under Account, LMS connections."
        )
    if launch.kind == "LtiResourceLinkRequest" and (launch.deep_link or not launch.resource_link):
        raise _refusal("it names no link")
    if launch.kind == "LtiDeepLinkingRequest" and not launch.deep_link:
        raise _refusal("it does not say where to return the chosen link")
    return claims


def _refusal(cause: str) -> InputError:
    return InputError(f"The launch from your LMS was refused, because {cause}. Open the link there again.")


def _decode(site: Site, platform: Platform, token: str) -> dict[str, Any]:
    header = jwt.get_unverified_header(token)
    if header.get("alg") != ALGORITHM:
        raise jwt.InvalidAlgorithmError

    def decode_with(keys: list[jwt.PyJWK]) -> dict[str, Any]:
        for key in keys:
            if header.get("kid") in (None, key.key_id):
                with suppress(jwt.InvalidSignatureError):
                    return jwt.decode(
                        token,
                        key,
                        [ALGORITHM],
                        {"require": ["exp", "iat", "nonce"]},
                        audience=platform.client_id,
                        issuer=platform.issuer,
                        leeway=LEEWAY_SECONDS,
                    )
        raise jwt.InvalidSignatureError

    fetched, keys = _key_sets.get(platform.keys_url, (0.0, []))
    if 0 <= site.clock() - fetched < KEYS_SECONDS:
        with suppress(jwt.InvalidSignatureError):
            return decode_with(keys)
        site.limiter.consume(KEY_REQUESTS, platform.id)
    keys = _fetch_keys(platform.keys_url)
    _key_sets[platform.keys_url] = site.clock(), keys
    return decode_with(keys)


def _fetch_keys(url: str) -> list[jwt.PyJWK]:
    """After a slow failure, launches fail at once for a while, so that they cannot fill every thread."""
    started, keys = time.monotonic(), []
    until, cause = _key_failures.get(url, (started, ""))
    if started < until:
        raise outgoing.PlatformError(cause)
    try:
        key_set = outgoing.send("GET", url).read(_KeySet)
    except outgoing.PlatformError as error:
        cause, now = f"Your LMS’s keys could not be read. {error} Try again in a minute.", time.monotonic()
        _key_failures[url] = now + 2 * (now - started), cause
        raise outgoing.PlatformError(cause) from None
    for given in key_set.keys:
        if given.get("kty") == "RSA" and given.get("use", "sig") == "sig":
            with suppress(jwt.PyJWTError, ValueError, TypeError):
                keys.append(jwt.PyJWK(given, ALGORITHM))
    return keys


def _private_key(site: Site) -> rsa.RSAPrivateKey:
    """The key is made on first use. If two workers make one at once, the first to store it wins."""
    with site.database.reading() as connection:
        if pem := connection.scalar(select(lti_key.c.pem)):
            return _loaded(pem)
    made = rsa.generate_private_key(65537, 2048).private_bytes(
        serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
    )
    with site.database.writing() as connection:
        connection.execute(
            site.database.insert(lti_key).values(id=1, pem=made.decode()).on_conflict_do_nothing()
        )
    return _private_key(site)


@cache
def _loaded(pem: str) -> rsa.RSAPrivateKey:
    key = serialization.load_pem_private_key(pem.encode(), None)
    assert isinstance(key, rsa.RSAPrivateKey)
    return key
