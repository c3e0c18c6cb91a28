"""Where things are inside a warehouse folder."""

from dataclasses import dataclass
from pathlib import Path

DATABASE_NAME = "onhand.duckdb"
MANIFEST_NAME = "manifest.json"
REPORT_NAME = "report.html"


@dataclass(frozen=True)
class Layout:
    root: Path

    @property
    def working_file(self) -> Path:
        return self.root / "work.duckdb"

    @property
    def records_file(self) -> Path:
        return self.root / "records.sqlite"

    @property
    def lock_file(self) -> Path:
        return self.root / "writer.lock"

    @property
    def journal(self) -> Path:
        return self.root / "journal.json"

    @property
    def prefect_home(self) -> Path:
        """The history of the server that `onhand serve` starts."""
        return self.root / "prefect"

    @property
    def scratch(self) -> Path:
        """For files that live no longer than a run. The next writer empties it."""
        return self.root / "scratch"

    @property
    def published(self) -> Path:
        """A link to the newest folder in `versions`."""
        return self.root / "published"

    @property
    def versions(self) -> Path:
        return self.root / "versions"

    def version(self, run_id: int) -> Path:
        return self.versions / f"{run_id:06d}"
