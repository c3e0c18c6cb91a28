"""Rows with the same labels and sign, and the rows among them that another row accounts for."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

import polars as pl

from tasks.ingest.meaning.cancelled_and_returned import returns_have_own_rows
from tasks.ingest.meaning.words import PRECEDENCE, SALES

ROW = ("line", "sku", "date")  # these identify a row, also in a sheet with a column per period


@dataclass(frozen=True)
class Group:
    values: tuple[str | None, ...]  # one for each label
    filtered_by: str | None
    sign: int
    rows: int
    units: float
    meanings: dict[str, str] = field(default_factory=dict)  # each with the header that gave it
    is_transfer: bool = False  # equal and opposite rows have the same item, day and labels

    @property
    def meaning(self) -> str | None:
        if self.filtered_by:
            return "filtered"
        return next((meaning for meaning in PRECEDENCE if meaning in self.meanings), None)

    def paired(self, rows: int, units: float) -> "Group":
        """Some of this group's rows, with the meaning that their item's other rows give them."""
        meanings = dict(self.meanings)
        if self.meaning == "reversal":
            meanings["cancelled"] = meanings["reversal"]
        elif self.meaning == "cancelled":
            meanings["reversal"] = meanings.pop("cancelled")
        else:
            meanings.pop("returned", None)
        return replace(
            self, rows=rows, units=units, meanings=meanings, is_transfer=self.meaning is None
        )


def paired_rows(
    rows: Iterator[pl.DataFrame], groups: Sequence[Group], sale: int, *, may_transfer: bool
) -> pl.DataFrame | None:
    """The rows whose meaning is changed by another row of the same item.

    A file may mark a cancelled or returned sale on its own row, add a second row that reverses it,
    or do both; it must be subtracted once. `rows` has the `ROW`, `group` and `units` of the whole
    file, and is left unread if no such rows can exist. `sale` is the sign of a sale.
    """

    def having(*meanings: str | None, sign: int | None = None) -> list[int]:
        signs = (-1, 1) if sign is None else (sign,)
        return [n for n, g in enumerate(groups) if g.meaning in meanings and g.sign in signs]

    def among(numbers: list[int]) -> pl.Expr:
        return pl.col("group").is_in(numbers)

    def units_of_item(numbers: list[int]) -> pl.Expr:
        return (pl.col("units") * among(numbers)).sum().over("sku").round(6)

    cancelled, reversals, needed = having("cancelled"), having("reversal"), list[int]()
    undoes, rules = pl.lit(False), []
    if cancelled and reversals:
        # The reversal of a sale that is marked as cancelled is left out with it.
        turn = among(reversals).cum_sum().over("sku", "units")
        undoes = among(reversals) & (
            (turn <= among(cancelled).sum().over("sku", "units"))
            | (units_of_item(cancelled) == units_of_item(reversals))
        )
        rules.append(undoes)
        needed += cancelled + reversals
    negative = [n for n in having("cancelled", sign=-1) if "return" not in groups[n].meanings]
    balance = sum(groups[n].sign * groups[n].rows for n in having(None, *SALES))
    if negative and sale > 0 and balance > 0:
        # If none of an item's sales is marked, its negative "cancelled" rows reverse them.
        is_marked = (among(having("cancelled", sign=1)) | undoes).any().over("sku")
        rules.append(among(negative) & ~is_marked)
        needed += cancelled
    own_rows = having("return") + having("returned", None, *SALES, sign=-sale)
    if own_rows and (returned := having("returned")):
        marked = units_of_item(having("returned", sign=sale))
        rules.append(among(returned) & returns_have_own_rows(units_of_item(own_rows), marked))
        needed += own_rows + returned
    if may_transfer and having(None, sign=1) and having(None, sign=-1):
        # Equal and opposite rows on one day, with the same unknown labels, are a transfer.
        labels = pl.col("group").replace_strict({n: str(g.values) for n, g in enumerate(groups)})
        sign = pl.col("group").replace_strict({n: g.sign for n, g in enumerate(groups)})
        rules.append(among(having(None)) & (sign.sum().over(labels, "sku", "date", "units") == 0))
        needed += having(None)
    if not rules:
        return None
    found = pl.concat(frame.filter(among(needed)) for frame in rows).sort("date", "group")
    return found.filter(pl.any_horizontal(rules))
