"""Turn files that have stopped growing into events."""

import time
from collections.abc import Callable
from pathlib import Path

from tasks.ingest.inbox import Arrival, arrivals

# A steady trickle of files holds a refresh back for at most this many settling times.
_LONGEST_WAIT = 12
_ANSWER_SECONDS = 20
_MOST_CALLS = 5


class Watcher:
    """Calls `announce` once for a burst of files, and again if no run takes them up.

    `others()` names the files to watch outside the inbox.
    `is_answered(since)` says whether a run that starts after that time is queued, going or done.
    """

    def __init__(
        self,
        inbox: Path,
        others: Callable[[], list[str]],
        settle: float,
        announce: Callable[[], None],
        is_answered: Callable[[float], bool],
    ) -> None:
        self._inbox, self._others, self._settle = inbox, others, settle
        self._announce, self._is_answered = announce, is_answered
        self._seen: set[Arrival] = set()  # so files that came before the watcher count as new
        self._wanted_since = self._called_at = 0.0
        self._calls_left = 0

    def call_again(self) -> None:
        """Ask for one more run, as the last may have been lost with the server."""
        if self._wanted_since:
            self._wanted_since, self._called_at, self._calls_left = time.time(), 0.0, _MOST_CALLS

    def look(self) -> None:
        present = set(arrivals(self._inbox, *self._others()))
        new, now = present - self._seen, time.time()
        settled = {arrival for arrival in new if arrival.is_settled(self._settle)}
        overdue = any(arrival.is_settled(_LONGEST_WAIT * self._settle) for arrival in settled)
        # A file that leaves counts too: it may be one that was refused.
        if overdue or (settled == new and present != self._seen):
            self._seen = (self._seen & present) | settled
            self._wanted_since, self._called_at, self._calls_left = now, 0.0, _MOST_CALLS
        if self._calls_left and now - self._called_at >= _ANSWER_SECONDS:
            if not self._is_answered(self._wanted_since):
                self._announce()
                self._calls_left -= 1
            self._called_at = now
