"""Show the statuses and types that count as demand only because nothing is known of them."""

from collections import defaultdict
from collections.abc import Iterator

from tasks.ingest.meaning.columns import option
from tasks.ingest.meaning.labels import Label, doubtful_meaning
from tasks.runtime.findings import Finding, Outcome, listed

_FEW_VALUES = 8
_SHOWN = 5


class UnknownValues:
    def __init__(self) -> None:
        self.units: dict[str, dict[str, float]] = defaultdict(lambda: defaultdict(float))
        self.all_units = 0.0

    def findings(self, labels: list[Label]) -> Iterator[Finding]:
        """A column that may well be about something else gets a note, or nothing."""
        for label in labels:
            units = self.units.get(label.header, {})
            values = sorted(units, key=lambda value: (-units[value], value))
            suspects = [value for value in values if label.is_type and doubtful_meaning(value)]
            matters = not label.sort.startswith("any") or any(label.meanings.values()) or suspects
            if not values or not (matters or 1 < len(values) <= _FEW_VALUES):
                continue
            shares = [f"{value[:40]!r} ({self._share(units[value])})" for value in values[:_SHOWN]]
            message = (
                f"{label.header!r} has values that onhand doesn't know, which count as demand: "
                f"{listed(shares, len(values), _SHOWN)} of the units. Leave out any that aren't, "
                f"as in {option('exclude', label.header, suspects or values[-1:])}, or list all "
                "that count with --include."
            )
            outcome: Outcome = "warning" if matters else "note"
            yield Finding("statuses and types are known", outcome, message, len(values))

    def _share(self, units: float) -> str:
        share = units / self.all_units if self.all_units else 0
        return "under 1%" if 0 < share < 0.005 else f"{share:.0%}"
