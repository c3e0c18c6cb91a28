"""One order as it now stands: its proposals, with the decisions and the drafts laid over them."""

import math
from collections.abc import Mapping
from datetime import date
from typing import Any, NamedTuple

import polars as pl

from schemas.errors import UsageError
from schemas.limits import MAX_QUANTITY
from schemas.tables.declaration import ITEM_KEY
from tasks.present.app.visit import NotFoundError, Visit
from tasks.records.decisions import LINE_SCHEMA, DecidedMeanwhileError, record_decisions
from warehouse.database import sql

MOST_AT_STAKE = "value_at_stake DESC NULLS LAST, shortage_after_order DESC NULLS LAST, rank"
_LONGEST_NOTE = 1000


class Order(NamedTuple):
    """A purchase from a supplier, or a shipment from a centre. What doesn't apply is empty."""

    supplier: str
    centre: str
    location: str

    @classmethod
    def named_in(cls, query: Mapping[str, str]) -> "Order":
        return cls._make(query.get(name, "") for name in cls._fields)


class Worksheet:
    def __init__(self, visit: Visit) -> None:
        self._visit = visit
        # Read first, so that a decision that is made meanwhile counts as not seen.
        self.last_seen = visit.records.last_decision_id()
        self.decisions = visit.publication.later_decisions(visit.records)
        #: A correction of an older order is no answer to these proposals.
        self.answers = self.decisions.filter(pl.col("line_id") >= pl.min("decision_id"))
        #: The arguments of the query `app_lines`.
        self.frames = {"answers": self.answers, "drafts": visit.records.drafts().read()}

    def lines_of(self, order: Order) -> tuple[str, dict[str, Any]]:
        """A query and its arguments."""
        own = " AND ".join(f"{name} = ${name}" for name in Order._fields)
        return lines_query(own), self.frames | order._asdict()

    def line(self, sku: str, location: str) -> dict[str, Any] | None:
        query = lines_query("sku = $sku AND location = $location")
        rows = self._visit.database.run_text(query, sku=sku, location=location, **self.frames)
        return next(rows.iter_rows(named=True), None)

    def totals(self, order: Order) -> dict[str, Any]:
        """The order's row of the query `app_orders`."""
        # The supplier's other orders are needed for a minimum that they share.
        lines = lines_query("supplier = $supplier AND centre = $centre")
        lines += " AND (location = $location OR shared_minimum)"
        query = f"FROM ({orders_query(lines)}) WHERE location = $location"
        rows = self._visit.database.run_text(query, **self.frames, **order._asdict())
        if rows.is_empty():
            raise NotFoundError("The published orders have no such order. Choose one from Orders.")
        return rows.row(0, named=True)

    def with_risks(self, lines: list[dict[str, Any]]) -> list[dict[str, Any]]:
        """The lines, with the risk of the buyer's quantity where that is not the proposal."""
        changed = [line for line in lines if line["is_changed"]]
        trial = changed and self._visit.publication.trial([line["sku"] for line in changed])
        found = {}
        if trial:
            schema = {name: LINE_SCHEMA[name] for name in (*ITEM_KEY, "quantity", "hold_until")}
            risks = trial.risks(pl.DataFrame(changed, schema)).to_dicts()
            found = {(row["sku"], row["location"]): row for row in risks}
        unknown = {"risk": None, "is_exact": True}
        return [
            line | found.get((line["sku"], line["location"]), unknown)
            if line["is_changed"]
            else line
            for line in lines
        ]

    def save(self, order: Order, form: Mapping[str, str]) -> None:
        """Keep a change to a line as a draft, unless the order has changed since it was seen."""
        key = form.get("sku", ""), order.location
        line = self.line(*key)
        if line is None or Order.named_in(line) != order:
            raise NotFoundError("This order no longer has that line. Reload the page.")
        self._require_as_seen(order, form)
        if form.get("decided") and not line["is_decided"]:
            raise DecidedMeanwhileError(
                "Newer proposals count this line as on order, so it can't be corrected here. "
                "Use `onhand decide`, with its order number."
            )
        drafts = self._visit.records.drafts()
        if "undo" in form:
            return drafts.discard(key)
        entry = (
            _quantity(form.get("quantity", "")),
            _note(form.get("note", "")),
            self._day(form.get("hold_until", ""), "A hold must end", days_after=1),
        )
        if entry[0] and entry[2]:
            raise UsageError("A held line orders nothing. Make its quantity 0, or clear its date.")
        # After a refresh, the page may still show an earlier proposal.
        seen = _quantity(form["proposed"]) if form.get("proposed") else None
        standing = line["settled_quantity"], line["settled_note"], line["settled_hold_until"]
        if entry == standing and seen == line["proposed"]:
            return drafts.discard(key)
        return drafts.save(key, *entry, proposed=seen, is_correction=line["is_decided"])

    def place(self, order: Order, form: Mapping[str, str]) -> None:
        """Record every line that is not recorded yet, as the buyer saw it."""
        visit, proposals = self._visit, self._visit.publication.proposals
        if proposals is None or form.get("edition") != visit.publication.edition:
            raise DecidedMeanwhileError(
                "A newer plan has arrived, so nothing was placed. Your changes are kept. "
                "Look at the order again before you place it."
            )
        last_seen = self._require_as_seen(order, form)
        day = self._day(form.get("day", ""), "An order must be placed", days_after=0)
        query, arguments = self.lines_of(order)
        columns = "sku, location, quantity, order_id, note, hold_until"
        lines = visit.database.run_text(
            f"SELECT {columns} {query} AND is_pending ORDER BY sku", **arguments
        )
        if lines.is_empty():
            raise UsageError("This order has nothing left to place.")
        record_decisions(
            visit.records,
            visit.database,
            lines,
            day or proposals.day,
            proposals,
            last_seen=last_seen,
        )
        # A draft that only repeats a decision adds no record, which is what ends the others.
        drafts = visit.records.drafts()
        for key in drafts.read().join(lines, ITEM_KEY, "semi").select(ITEM_KEY).iter_rows():
            drafts.discard(key)

    def _require_as_seen(self, order: Order, form: Mapping[str, str]) -> int:
        """Returns the last decision that the buyer has seen."""
        if not form.get("last_seen", "").isdecimal() or int(form["last_seen"]) > self.last_seen:
            raise UsageError("This form is not the order's own. Reload the page.")
        last_seen, (query, arguments) = int(form["last_seen"]), self.lines_of(order)
        since = self._visit.records.decisions_after(last_seen).select(ITEM_KEY)
        overlap = f"FROM ({query}) SEMI JOIN since USING (sku, location) LIMIT 1"
        if since.height and self._visit.database.run_text(overlap, since=since, **arguments).height:
            raise DecidedMeanwhileError(
                "This order has been placed or corrected meanwhile, perhaps in another tab. "
                "Nothing more was recorded. Reload the page to see it as it stands."
            )
        if form.get("revision") != self.totals(order)["revision"]:
            raise DecidedMeanwhileError(
                "This order has been changed meanwhile, perhaps in another tab. "
                "Nothing was overwritten. Reload the page to see it as it stands."
            )
        return last_seen

    def _day(self, text: str, rule: str, days_after: int) -> date | None:
        if not text:
            return None
        try:
            day = date.fromisoformat(text)
        except ValueError:
            raise UsageError(f"{text!r} is not a date. Write it as 2026-03-31.") from None
        proposals = self._visit.publication.proposals
        if proposals and (day - proposals.day).days < days_after:
            after = "after" if days_after else "on or after"
            raise UsageError(f"{rule} {after} {proposals.day}, the day of these proposals.")
        return day


def lines_query(condition: str) -> str:
    """Some rows of `app_lines`. More conditions can be added after it, with AND."""
    return f"FROM (\n{sql('app_lines')}\n) WHERE {condition}"


def orders_query(lines: str) -> str:
    """The orders that some rows of `app_lines` make."""
    return f"WITH lines AS (\n{lines}\n) FROM (\n{sql('app_orders')}\n)"


def _quantity(text: str) -> float:
    try:
        number = float(text)
    except ValueError:
        number = math.nan
    if not (0 <= number <= MAX_QUANTITY and number.is_integer()):
        raise UsageError(f"{text!r} is not a quantity. Give a whole number of units, or 0.")
    return number


def _note(text: str) -> str | None:
    if len(text) > _LONGEST_NOTE:
        raise UsageError(f"A note can have {_LONGEST_NOTE:,} characters at most. Shorten it.")
    return text.strip() or None
