import base64
import hashlib
import hmac
import json
import re
import time
import unicodedata
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import TypedDict

__all__ = ["BadParentError", "BadValueError", "Credential", "Parent", "mint"]


@dataclass(frozen=True)
class _Variable:
    name: str


_Path = list[str | _Variable]

# BEGIN POLICY
_VARIABLES: list[str] = ["user"]
_ACCOUNT: str | None = None
_BUCKET = "uploads"
_JURISDICTION: str | None = None
_OPERATIONS = {"scope": "object-read-only"}
_PREFIXES: list[_Path] = [["users/", _Variable("user"), "/"]]
_OBJECTS: list[_Path] = []
_TTL_SECONDS = 900
_VALUE_RULES: list[list[str]] = [["holds a /", "/"]]
# END POLICY


@dataclass(frozen=True)
class Parent:
    """An R2 API token's keys. Keep them on the server."""

    account_id: str
    access_key_id: str
    secret_access_key: str = field(repr=False)
    endpoint: str | None = None
    """The account's own host, unless this names a jurisdiction's or loopback."""
    test_endpoint: str | None = None
    """Any other server, in place of the endpoint. It may be plain http."""


class Credential(TypedDict):
    """All that an S3 client needs. The secret can be derived from the token."""

    accessKeyId: str
    secretAccessKey: str
    sessionToken: str
    expiration: str
    endpoint: str
    region: str
    bucket: str


class BadValueError(ValueError):
    """A value must not go into a path. The message never repeats it."""


class BadParentError(ValueError):
    """The parent's keys or endpoint cannot be right. The message never repeats them."""


def mint(
    parent: Parent,
    values: Mapping[str, str | int] | None = None,
    now: datetime | float | None = None,
) -> Credential:
    """Sign a credential here, with no network.

    `values` has one path segment for each of the policy's variables.
    `now` is a datetime with a time zone, or Unix seconds.
    """
    account_id, access_key_id, secret = _checked_keys(parent)
    endpoint = _endpoint_of(parent, account_id)
    issued_at = _unix_seconds(time.time() if now is None else now)
    expires_at = issued_at + _TTL_SECONDS

    checked = _checked_values({} if values is None else values)
    prefixes = [_fill(path, checked) for path in _PREFIXES]
    objects = [_fill(path, checked) for path in _OBJECTS]

    # R2 refuses a token that has both a scope and actions.
    claims: dict[str, object] = {"bucket": _BUCKET, **_OPERATIONS}
    if prefixes or objects:
        claims["paths"] = {"prefixPaths": prefixes, "objectPaths": objects}
    claims["sub"] = account_id
    claims["iss"] = access_key_id
    claims["aud"] = endpoint.partition("://")[2]
    claims["iat"] = issued_at
    claims["exp"] = expires_at
    jwt = _signed_jwt(claims, secret)

    session_token = base64.b64encode(f"jwt/{jwt}".encode()).decode()
    if len(session_token) > _MAX_TOKEN_BYTES:
        raise BadValueError("the session token would be over 64 KiB")
    _refuse_secret_in([_BUCKET, *prefixes, *objects], secret)

    return {
        "accessKeyId": access_key_id,
        "secretAccessKey": _sha256_hex(jwt),
        "sessionToken": session_token,
        "expiration": time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime(expires_at)),
        "endpoint": endpoint,
        "region": "auto",
        "bucket": _BUCKET,
    }


_MAX_PATH_BYTES = 1024
_MAX_TOKEN_BYTES = 64 * 1024
# As seconds this would be the year 5138.
_LEAST_MILLISECONDS = 1e11
_TELLING_SECRET_DIGITS = 48
_API_TOKEN_LENGTH = 40
_LONGEST_API_TOKEN = 128

_R2_DOMAIN = ".r2.cloudflarestorage.com"
_JURISDICTIONS = ["default", "eu", "us", "fedramp", "fedramp-high"]
_HEX = re.compile("[0-9a-fA-F]*")
_URL_PARTS = re.compile(
    r"(?:(https?)://)?([\w-]+(?:\.[\w-]+)*|\[::1\])(?::(\d{1,5}))?"
    r"(?:/[a-z0-9-]{3,63})?/*",
    re.ASCII,
)
_LOOPBACK = re.compile(r"localhost|\[::1\]|127(\.(25[0-5]|(2[0-4]|1\d|[1-9])?\d)){3}")

# Each rule has a problem, and then the patterns that find it in a value.
_PROBLEMS = [(rule[0], re.compile("|".join(rule[1:]))) for rule in _VALUE_RULES]
_PROBLEMS.append(("holds half of a surrogate pair", re.compile(r"[\ud800-\udfff]")))

# What programs print for no value. Everyone without an ID would share its path.
_BLANK = re.compile(
    r"undefined|null|none|nil|nan|\(null\)|\\n"
    r"|<(null|nil|na|no value)>"
    r"|\[object .*\]|%!.*\)"
    r"|00000000-0000-0000-0000-000000000000",
    re.ASCII | re.IGNORECASE,
)
_PEOPLE = ["Nan", "Nil"]


def _checked_values(values: object) -> dict[str, str]:
    if not isinstance(values, Mapping):
        raise BadValueError("the values must be a mapping")

    # A copy, so that a defaultdict makes up no value.
    given = dict(values)
    if any(name not in _VARIABLES for name in given):
        used = ", ".join(_VARIABLES) or "none"
        raise BadValueError(f"a value would limit nothing: the policy uses {used}")

    return {name: _checked_value(name, given.get(name)) for name in _VARIABLES}


def _checked_value(name: str, value: object) -> str:
    if value is None:
        raise BadValueError(f"the value of {name} is missing")
    if isinstance(value, int) and not isinstance(value, bool):
        if abs(value) >= 10**_MAX_PATH_BYTES:
            raise BadValueError(f"the value of {name} has over 1,024 digits")
        return str(int(value))
    if not isinstance(value, str):
        raise BadValueError(f"the value of {name} is not a string or an int")

    for problem, pattern in _PROBLEMS:
        if pattern.search(value):
            raise BadValueError(f"the value of {name} {problem}")
    if not unicodedata.is_normalized("NFC", value):
        raise BadValueError(f"the value of {name} is not in Unicode NFC")
    if _BLANK.fullmatch(value) and value not in _PEOPLE:
        problem = "is what a program prints for no value"
        raise BadValueError(f"the value of {name} {problem}")
    return value


def _fill(path: _Path, values: dict[str, str]) -> str:
    parts = [piece if isinstance(piece, str) else values[piece.name] for piece in path]

    filled = "".join(parts)
    if len(filled.encode()) > _MAX_PATH_BYTES:
        raise BadValueError("a path comes to over 1,024 bytes, R2's limit on a key")
    return filled


def _refuse_secret_in(texts: list[str], secret: str) -> None:
    """Whoever holds a token can read its paths."""
    digits = secret.lower()
    ends = [digits[:_TELLING_SECRET_DIGITS], digits[-_TELLING_SECRET_DIGITS:]]

    for text in texts:
        # The secret is the hash of its API token's value.
        hashes = map(_sha256_hex, _possible_api_tokens(text))
        is_spelt = any(end in text.lower() for end in ends)
        if is_spelt or secret in hashes:
            raise BadValueError("a path holds the parent's secret or API token")


def _possible_api_tokens(text: str) -> Iterator[str]:
    for word in re.split("[^0-9A-Za-z_-]", text):
        if _HEX.fullmatch(word):
            continue

        for end in range(_API_TOKEN_LENGTH, len(word) + 1):
            yield word[end - _API_TOKEN_LENGTH : end]
        for mark in (mark for mark in ("cfat_", "cfut_") if mark in word):
            marked = word[word.index(mark) :][:_LONGEST_API_TOKEN]
            for end in range(_API_TOKEN_LENGTH, len(marked) + 1):
                yield marked[:end]


def _checked_keys(parent: Parent) -> tuple[str, str, str]:
    account_id = _checked_hex(parent, "account_id", 32).lower()
    access_key_id = _checked_hex(parent, "access_key_id", 32)
    secret = _checked_hex(parent, "secret_access_key", 64)

    if account_id == access_key_id.lower():
        raise BadParentError("access_key_id is the same as account_id")
    if _ACCOUNT not in (None, account_id):
        raise BadParentError("account_id is not the account that the policy names")
    return account_id, access_key_id, secret


def _checked_hex(parent: Parent, name: str, length: int) -> str:
    value = getattr(parent, name, None)
    text = value.strip() if isinstance(value, str) else ""
    if len(text) != length or not _HEX.fullmatch(text):
        hint = ", not an API token's value" if length == 64 else ""
        raise BadParentError(f"{name} must be {length} hex characters{hint}")
    return text


def _endpoint_of(parent: Parent, account_id: str) -> str:
    """The policy's jurisdiction picks among R2's hosts, and leaves a test server."""
    urls = (parent.endpoint, parent.test_endpoint)
    usual, test = (url.strip() if isinstance(url, str) else url for url in urls)
    url = test or usual or account_id + _R2_DOMAIN
    origin = _origin_of(url, is_test_server=bool(test))
    if not origin.endswith(_R2_DOMAIN):
        return origin

    labels = origin.partition("://")[2].removesuffix(_R2_DOMAIN)
    account, _, named = labels.partition(".")
    own = named or "default"
    if account != account_id or own not in _JURISDICTIONS:
        raise BadParentError("endpoint is not one of this account's hosts")

    jurisdiction = _JURISDICTION or own
    place = "" if jurisdiction == "default" else f".{jurisdiction}"
    return f"https://{account_id}{place}{_R2_DOMAIN}"


def _origin_of(url: object, *, is_test_server: bool) -> str:
    """In lower case, with no path, and with the port only if it is not the default."""
    parts = _URL_PARTS.fullmatch(url.lower() if isinstance(url, str) else "")
    scheme, host, digits = parts.groups("") if parts else ("", "", "")
    scheme = scheme or "https"
    default_port = 443 if scheme == "https" else 80
    port = int(digits or default_port)

    if not host or host.endswith(".r2.dev") or not 1 <= port <= 65535:
        raise BadParentError(f"endpoint must be like https://<account ID>{_R2_DOMAIN}")
    is_r2 = scheme == "https" and host.endswith(_R2_DOMAIN) and port == default_port
    if not (is_test_server or is_r2 or _LOOPBACK.fullmatch(host)):
        raise BadParentError("endpoint is not R2's; put a test server in test_endpoint")
    return f"{scheme}://{host}" + ("" if port == default_port else f":{port}")


def _unix_seconds(now: object) -> int:
    # Without a zone, utcnow() would be read as local time, and could lie hours ahead.
    if isinstance(now, datetime) and now.utcoffset() is not None:
        now = now.timestamp()

    if isinstance(now, bool) or not isinstance(now, int | float):
        raise TypeError("now must be a datetime with a time zone, or Unix seconds")
    if not 0 <= now < _LEAST_MILLISECONDS:
        raise TypeError("now must be Unix seconds, not milliseconds or before 1970")
    return int(now)


def _signed_jwt(claims: dict[str, object], secret: str) -> str:
    parts = [
        json.dumps(part, ensure_ascii=False, separators=(",", ":"))
        for part in ({"alg": "HS256", "typ": "JWT"}, claims)
    ]
    signed = ".".join(_base64_url(part.encode()) for part in parts)

    # R2 signs with the secret's 64 characters, not with the 32 bytes that they spell.
    signature = hmac.digest(secret.encode(), signed.encode(), "sha256")
    return f"{signed}.{_base64_url(signature)}"


def _sha256_hex(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()


def _base64_url(data: bytes) -> str:
    return base64.urlsafe_b64encode(data).decode().rstrip("=")
