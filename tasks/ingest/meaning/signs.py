"""Separate demand from returns and receipts by sign, in a file with no type column to do it."""

from collections.abc import Iterator

import polars as pl

from schemas.errors import RefusedDataError
from schemas.limits import MAX_QUANTITY
from schemas.settings.loading import LoadSettings
from tasks.runtime.findings import Finding, counted, units

# Warn from this many negative rows, if they exceed this share of the positive rows.
_MANY_RETURNS, _USUAL_RETURNS = 3, 0.5


class Signs:
    """Applies --demand-sign and --returns to each chunk of a file, and counts the rows affected."""

    def __init__(self, file: str, settings: LoadSettings, *, has_only_issues: bool = False) -> None:
        """`has_only_issues` says that the file is a ledger whose quantities are all negative."""
        self._file = file
        self._sign = settings.demand_sign
        self._is_demand_negative = self._sign == "negative" or has_only_issues
        self._nets_returns = (
            settings.returns == "net" if settings.returns else not self._is_demand_negative
        )
        self._sales = self._returns = 0
        self._returned_units = 0.0

    def apply(self, rows: pl.DataFrame) -> pl.DataFrame:
        quantity = -rows["quantity"] if self._is_demand_negative else rows["quantity"]
        is_return = quantity < 0
        if is_return.any():  # a bad row is left as it is, for the checks to set aside
            is_return &= (quantity >= -MAX_QUANTITY) & rows["sku"].is_not_null()
            is_return &= rows["date"].is_not_null()
        returns = quantity.filter(is_return)
        self._sales += int((quantity > 0).sum())
        self._returns += returns.len()
        self._returned_units -= float(returns.sum())
        if not self._nets_returns:
            quantity = quantity.set(is_return.fill_null(False), 0.0)
        return rows.with_columns(quantity)

    def require_plausible(self) -> None:
        if self._sign == "auto" and self._returns > self._sales:
            raise RefusedDataError(
                f"{self._file} looks like stock movements: {self._returns:,} of its quantities are "
                f"negative and {self._sales:,} positive. If the negative ones are issues, add "
                "--demand-sign negative. If they are returns, add --demand-sign positive."
            )
        if self._is_demand_negative and self._returns and not self._sales:
            raise RefusedDataError(
                f"{self._file} has no negative quantity, so --demand-sign negative would leave no "
                "demand. Load it without that setting."
            )

    def findings(self) -> Iterator[Finding]:
        if not self._is_demand_negative and self._sign == "auto" and self._returns >= _MANY_RETURNS:
            many = self._returns * (self._returns > _USUAL_RETURNS * self._sales)
            message = (
                f"{counted(many, 'negative row')} against {self._sales:,} positive are many for "
                "returns. If this is a stock ledger, in which they are the issues, add "
                "--demand-sign negative. If they are returns, --demand-sign positive says so."
            )
            yield Finding.of("negative rows are few", many, message, "warning")
        if self._is_demand_negative and self._sales:
            message = f"{counted(self._sales, 'negative row')} taken as demand."
            yield Finding.of("demand is positive", self._sales, message)
        other = counted(self._returns, "positive row" if self._is_demand_negative else "return")
        rule = (
            "netted within item and period; --returns ignore leaves them out"
            if self._nets_returns
            else "left out; --returns net takes them off demand"
        )
        message = f"{other} ({units(self._returned_units)}) {rule}."
        yield Finding.of("there are no returns", self._returns, message)
