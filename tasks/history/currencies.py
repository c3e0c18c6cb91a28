"""Keep all the money in `items` in one currency, so that nothing later can add up two."""

from collections.abc import Iterator

import polars as pl

from schemas.errors import RefusedDataError
from tasks.runtime.findings import Finding, counted, item_name, listed, quoted
from tasks.runtime.step import Run

_SPELLINGS = {"€": "EUR", "EURO": "EUR", "EUROS": "EUR", "£": "GBP", "US$": "USD", "RMB": "CNY"}


def keep_one_currency(run: Run) -> Iterator[Finding]:
    """The plan's currency is that of most costs. Amounts in any other are left out."""
    store = run.store
    in_item_file = store.has_rows("listed_items WHERE currency IS NOT NULL")
    if not (in_item_file or store.has_rows("listed_suppliers WHERE currency IS NOT NULL")):
        return
    codes = pl.col("cost_currency", "minimum_currency").str.to_uppercase().replace(_SPELLINGS)
    amounts = store.frame("currencies_of_items").with_columns(codes)
    # A minimum with no currency of its own is in that of the supplier's costs.
    of_costs = pl.when("has_minimum").then(
        pl.col("cost_currency").drop_nulls().mode().min().over("supplier")
    )
    amounts = amounts.with_columns(pl.col("minimum_currency").fill_null(of_costs))
    votes = amounts.group_by(currency="cost_currency").len("costs").drop_nulls()
    minimums = amounts.group_by(currency="minimum_currency").len("minimums").drop_nulls()
    votes = votes.join(minimums, "currency", "full", coalesce=True).fill_null(0)
    if votes.height < 2:
        return
    own = votes.sort("costs", "minimums", "currency", descending=[True, True, False])["currency"][0]
    costs = amounts.filter(pl.col("cost_currency") != own)
    examples = costs["sku", "location", "cost_currency"].head().iter_rows()
    names = [f"{item_name(sku, at)} ({_named(currency)})" for sku, at, currency in examples]
    opening = f"The plan's money is in {_named(own)}"
    others = f"{counted(costs.height, 'item')} in another currency"
    remedy = "Give all costs in one currency."
    if not in_item_file:
        remedy = (
            "The currencies are their suppliers'. If the costs are all in one, name it in a "
            "currency column of the item file."
        )
    if costs.height and run.settings.objective == "cost":
        raise RefusedDataError(
            f"{opening}, so --objective cost can't price {others}: "
            f"{listed(names, costs.height)}. {remedy}"
        )
    store.execute("leave_out_currencies", amounts=amounts, own=own)
    yield Finding.of(
        "costs are in one currency",
        costs.height,
        f"{opening}, so the costs of {others} are left out of every value and minimum: "
        f"{listed(names, costs.height)}. {remedy}",
        "warning",
    )
    suppliers = amounts.filter(pl.col("minimum_currency") != own)["supplier"].unique().sort()
    yield Finding.of(
        "suppliers' minimums are in the currency of the costs",
        suppliers.len(),
        f"{opening}, so orders ignore the min_order_value of "
        f"{counted(suppliers.len(), 'supplier')} in another currency: "
        f"{quoted(suppliers.to_list())}. Convert it in the suppliers file.",
        "warning",
    )


def _named(currency: str) -> str:
    return currency or "the currency that is left blank"
