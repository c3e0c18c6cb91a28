"""Watch for new and changed files, and announce them once they have stopped growing."""

import time
from collections.abc import Callable
from pathlib import Path

from tasks.ingest.inbox import Arrival, arrivals

# If files keep arriving, a refresh is delayed by at most this multiple of `settle`.
_LONGEST_WAIT = 12
_REPEAT_SECONDS = 20
_MAX_ANNOUNCEMENTS = 5


class Watcher:
    """Calls `announce` once for a burst of files, and again if no run follows.

    `other_files()` names the files to watch outside the inbox, and `settle()` gives that setting.
    Both may change, since a run reads the config file again.
    `has_run_since(time)` says whether a run is queued, or has started since that time.
    """

    def __init__(
        self,
        inbox: Path,
        other_files: Callable[[], list[str]],
        settle: Callable[[], float],
        announce: Callable[[], None],
        has_run_since: Callable[[float], bool],
    ) -> None:
        self._inbox, self._other_files, self._settle = inbox, other_files, settle
        self._announce, self._has_run_since = announce, has_run_since
        self._seen: set[Arrival] = set()  # Empty, so that files already there count as new.
        self._wanted_since = self._announced_at = 0.0
        self._announcements_left = 0

    def announce_again(self) -> None:
        """Ask for one more run, as the last may have been lost with the server."""
        if self._wanted_since:
            self._request_run(time.time())

    def check(self) -> None:
        present = set(arrivals(self._inbox, *self._other_files()))
        new, now, settle = present - self._seen, time.time(), self._settle()
        settled = {arrival for arrival in new if arrival.is_settled(settle)}
        overdue = any(arrival.is_settled(_LONGEST_WAIT * settle) for arrival in settled)
        # A removed file is a change too: removing a refused file clears the failure in `status`.
        if overdue or (settled == new and present != self._seen):
            self._seen = (self._seen & present) | settled
            self._request_run(now)
        if self._announcements_left and now - self._announced_at >= _REPEAT_SECONDS:
            if not self._has_run_since(self._wanted_since):
                self._announce()
                self._announcements_left -= 1
            self._announced_at = now

    def _request_run(self, now: float) -> None:
        self._wanted_since, self._announced_at = now, 0.0
        self._announcements_left = _MAX_ANNOUNCEMENTS
