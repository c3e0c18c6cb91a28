"""Settings for how a run is carried out. None of them changes a result."""

from schemas.settings.fields import SettingsGroup, setting


class RunSettings(SettingsGroup):
    """Running"""

    threads: int | None = setting(None, "threads to use (default: one a core)", "N", ge=1, le=1024)
    batch_size: int = setting(20_000, "most items in one task", "N", ge=1)
    lock_wait: float = setting(
        600, "how long to wait for another run on this warehouse", "SECONDS", ge=0
    )
    force: bool = setting(False, "plan again even if nothing has changed")
    keep_history: int | None = setting(
        None, "keep the policies of only this many runs in policy_history (default: all)", "N", ge=1
    )
