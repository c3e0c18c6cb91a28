"""Connections to PostgreSQL, through ADBC."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any
from urllib.parse import quote

from schemas.errors import OnhandError, TransientError
from schemas.secrets import password_for, scrub

# SQLSTATE classes: connection, deadlock, out of resources, lock not available, shutting down.
_TRANSIENT_STATES = ("08", "40", "53", "55P03", "57P")
_NO_SUCH_CHARACTER, _NOT_ALLOWED = "22P05", "42501"
_PERMANENT_WORDS = ("password", "does not exist", "pg_hba", "invalid ", "permission denied")
_TRANSIENT_WORDS = ("connect", "server closed", "timeout")


@contextmanager
def postgres_connection(url: str) -> Iterator[Any]:
    """Connect to a URL from `hide_password`. Work that is not committed is rolled back.

    Driver errors become TransientError if another try may help, and otherwise OnhandError.
    """
    try:
        from adbc_driver_postgresql import dbapi
    except ImportError:
        raise OnhandError(
            f'{url} needs the PostgreSQL driver. In the onhand folder: pip install ".[postgres]"'
        ) from None
    password = password_for(url)
    extra = [] if "connect_timeout=" in url else ["connect_timeout=10"]
    extra += [f"password={quote(password, safe='')}"] if password else []
    # The driver takes all text for UTF-8, so the server must convert. The last setting counts.
    extra.append("client_encoding=UTF8")
    connection = None
    try:
        connection = dbapi.connect(url + "&?"["?" not in url] + "&".join(extra))
        yield connection
    except dbapi.Error as error:
        raise _explained(url, error, was_connected=connection is not None) from None
    finally:
        if connection is not None:
            with suppress(dbapi.Error):
                connection.close()


def _explained(url: str, error: Any, *, was_connected: bool) -> OnhandError:
    cause = " ".join(scrub(str(error)).split("Query was:")[0].split())
    words = cause.lower()
    if error.sqlstate:
        is_transient = error.sqlstate.startswith(_TRANSIENT_STATES)
    else:
        is_transient = any(word in words for word in _TRANSIENT_WORDS)
        is_transient &= not any(word in words for word in _PERMANENT_WORDS)
    if is_transient:
        return TransientError(f"{url}: {cause}\nCheck that the server is up, and run again.")
    return OnhandError(f"{url}: {cause}\n{_remedy(error.sqlstate, words, was_connected)}")


def _remedy(state: str | None, words: str, was_connected: bool) -> str:
    if not was_connected:
        return "Check the address, the password (PGPASSWORD) and the user's rights."
    if state == _NO_SUCH_CHARACTER or "no equivalent in encoding" in words:
        return "The database's encoding lacks that character. Use a database made with UTF8."
    if state == _NOT_ALLOWED or "permission denied" in words:
        return "Check the user's rights."
    return "The login worked, and the server refused a statement. Its log has the whole of it."
