"""Keep database passwords out of settings, logs, tables and Prefect parameters.

A password is removed from its URL as soon as the URL is given, and is held in this process's
environment, which the flow runs of `onhand serve` inherit. Only the code that connects puts it
back.
"""

import hashlib
import os
import re
from urllib.parse import unquote

_SCHEME = r"postgres(?:ql)?(?:\+\w+)?://"
_IN_USER = re.compile(r"^([^:/@?]*):(.*)@(?=[^@]*$)", re.DOTALL)
_IN_QUERY = re.compile(r"(?<=[?&])password=([^&#]*)&?")
_PREFIX = "ONHAND_PASSWORD_"


def is_postgres_url(text: str) -> bool:
    return re.match(_SCHEME, text, re.IGNORECASE) is not None


def hide_password(text: str) -> str:
    """The URL without its password, which is remembered. Any other text is returned as it is."""
    if not is_postgres_url(text):
        return text
    rest, password = text.split("://", 1)[1], None
    if found := _IN_QUERY.search(rest):
        password, rest = found[1], _IN_QUERY.sub("", rest).rstrip("?&")
    # An unescaped @ or / may be part of the password, but not one in the query after the host.
    address = re.match(r"[^@]*@[^?]*|", rest)
    if address and (found := _IN_USER.match(address[0])) and not re.match(r"\d+[/?]", found[2]):
        password, rest = found[2], f"{found[1]}@{rest[found.end() :]}"
    url = f"postgresql://{rest}"
    if password:
        os.environ[_variable(url)] = unquote(password)
    return url


def password_for(url: str) -> str | None:
    """What `hide_password` took from this URL, or from another for the same user and database."""
    return os.environ.get(_variable(url))


def scrub(message: str) -> str:
    """A driver's message, with any password that it quotes replaced by asterisks."""
    for name, password in os.environ.items():
        if password and (name.startswith(_PREFIX) or name == "PGPASSWORD"):
            message = re.sub(rf"(?<!\w){re.escape(password)}(?!\w)", "***", message)
    return message


def _variable(url: str) -> str:
    return _PREFIX + hashlib.sha256(re.split("[?#]", url)[0].encode()).hexdigest()[:16].upper()
