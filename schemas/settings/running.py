"""Settings for how a run is carried out. None of them changes a result."""

from pydantic import field_validator

from schemas.secrets import hide_password, is_postgres_url
from schemas.settings.fields import SettingsGroup, Share, setting

# These give permission for one command only, so later commands don't inherit them.
NEVER_INHERITED = {"take_over_schema"}


class RunSettings(SettingsGroup):
    """Running"""

    threads: int | None = setting(
        None, "threads to use (default: one per core)", "N", ge=1, le=1024
    )
    batch_size: int = setting(20_000, "the largest number of items in one task", "N", ge=1)
    lock_wait: float = setting(
        600, "how long to wait for another run on this warehouse", "SECONDS", ge=0
    )
    force: bool = setting(False, "plan again even if nothing has changed")
    keep_history: int | None = setting(
        None, "keep the policies of only this many runs in policy_history (default: all)", "N", ge=1
    )
    settle: float = setting(
        5, "how long a file in an inbox must stay unchanged before it is read", "SECONDS", ge=0
    )
    dask_address: str | None = setting(
        None, "fit and plan on the Dask cluster whose scheduler is here", "ADDRESS"
    )
    max_stock_change: Share = setting(
        0.25, "warn if total planned stock changes by this share more than demand did", "SHARE"
    )
    hold_stock_change: bool = setting(False, "publish nothing if --max-stock-change is exceeded")
    publish_to: str | None = setting(
        None, "also publish to this PostgreSQL database, or none", "URL"
    )
    publish_schema: str | None = setting(
        None, "the schema to publish in (default: the user's own, usually public)", "NAME"
    )
    take_over_schema: bool = setting(
        False,
        "for this command only, replace PostgreSQL tables that are newer or that belong to "
        "another warehouse",
    )

    @field_validator("publish_to")
    @classmethod
    def _without_password(cls, url: str | None) -> str | None:
        if url == "none":
            return None
        if url and not is_postgres_url(url):
            raise ValueError("give a URL such as postgresql://user@host/database")
        return hide_password(url) if url else None
