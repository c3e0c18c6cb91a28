"""Settings that name input files: one for each kind."""

import glob
import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from pydantic import AfterValidator, BeforeValidator, create_model

from schemas.inputs import KINDS, InputKind
from schemas.paths import expanded
from schemas.secrets import hide_password, is_postgres_url
from schemas.settings.fields import SettingsGroup, setting


def source_name(text: str) -> str:
    """A path, or a PostgreSQL URL without its password, which must not become a flow parameter."""
    if re.match(r"[\w+]+://", text) and not is_postgres_url(text):
        raise ValueError("give a path or a postgresql:// URL; no other is read")
    return hide_password(text)


def located(name: str, folder: Path) -> str:
    """Make a path or pattern relative to `folder` absolute. A URL is returned unchanged."""
    if not name or "://" in name:
        return name
    given = expanded(name)
    is_pattern = re.search(r"[*?\[]", name) and not (folder / given).exists()
    return str(Path(glob.escape(str(folder)) if is_pattern else folder) / given)


def _as_list(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


_Name = Annotated[
    str,
    BeforeValidator(lambda value: str(value) if isinstance(value, Path) else value),
    AfterValidator(source_name),
]
_Names = Annotated[tuple[_Name, ...], BeforeValidator(_as_list)]


class _Files(SettingsGroup):
    def files_of(self, *kinds: InputKind) -> list[str]:
        """The files, folders, patterns and URLs that are named for these kinds."""
        return [name for kind in kinds for name in _as_list(getattr(self, kind.name)) if name]


# File names are not stored with a run's settings, because a plan depends on what was loaded and no
# later command should inherit them.
_FIELDS: dict[str, Any] = {
    kind.name: (
        (_Names if kind.is_history else _Name) | None,
        setting(None, kind.help, "FILE", exclude=True),
    )
    for kind in KINDS
}
if TYPE_CHECKING:
    FileSettings = _Files
else:
    FileSettings = create_model("FileSettings", __base__=_Files, **_FIELDS)
