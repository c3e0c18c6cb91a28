"""What the rules did to a file, and what they have to say about it."""

from typing import NamedTuple

from tasks.runtime.findings import Finding, Outcome, counted, listed, units

_VALUES_SHOWN = 5


class Total(NamedTuple):
    rule: str
    rows: int
    units: float | None


class Tally:
    """The number of rows and units that each rule affected, and any warnings."""

    def __init__(self) -> None:
        self.totals: dict[str, Total] = {}
        self._messages: list[Finding] = []

    def add(self, rule: str, rows: int, quantity: float | None = None) -> None:
        if earlier := self.totals.get(rule):
            rows += earlier.rows
            quantity = None if quantity is None else quantity + (earlier.units or 0)
        if rows:
            self.totals[rule] = Total(rule, rows, quantity)

    def say(self, check: str, message: str, found: int = 1, outcome: Outcome = "warning") -> None:
        self._messages.append(Finding(check, outcome, message, found))

    def findings(self) -> list[Finding]:
        findings = []
        for rule, rows, quantity in self.totals.values():
            size = "" if quantity is None else f" ({units(quantity)})"
            message = f"{counted(rows, 'row')}{size} {rule}."
            findings.append(Finding("what rows mean", "note", message, rows))
        return findings + self._messages


def with_units(amounts: dict[str, float]) -> str:
    """The values with the most units at stake: `'Lost' (50 units), 'Held' (3 units)`."""
    values = sorted(amounts, key=lambda value: (-amounts[value], value))
    shown = [f"{value[:40]!r} ({units(amounts[value])})" for value in values[:_VALUES_SHOWN]]
    return listed(shown, len(values), _VALUES_SHOWN)
