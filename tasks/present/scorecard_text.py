"""The latest periods of the scorecard in words, and the warnings that they call for."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import polars as pl

from tasks.present.figures import percent
from tasks.runtime.findings import counted

_LATEST_PERIODS = {"day": 28, "week": 8, "month": 6}
_STANDARD_ERRORS = 3  # chance alone goes this far below the promise about once in 700 times
# In a large catalogue, far smaller gaps than this are beyond chance, and of no concern.
_SMALLEST_GAP = 0.01
_COUNTS = ("cycles", "served_cycles", "observed_cycles", "sold_out_cycles")


def latest_scores(published: Path) -> dict[str, Any] | None:
    """The totals of the latest periods. None until a period with demand has been scored."""
    try:
        with (published / "scorecard.parquet").open("rb") as file:
            return totals_of(pl.read_parquet(file))
    except (OSError, pl.exceptions.PolarsError):  # an older release published no scorecard
        return None


def totals_of(scorecard: pl.DataFrame) -> dict[str, Any] | None:
    rows = scorecard.filter(segment="all").sort("period_start")
    if rows.is_empty():
        return None
    rows = rows.tail(_LATEST_PERIODS[rows["period"][0]])
    if not (rows["demand"].sum() and rows["items"].sum()):
        return None
    cycles, items = pl.col("cycles"), pl.col("items")
    totals = rows.select(
        pl.col("period").first(),
        pl.col(_COUNTS).sum(),
        periods=pl.len(),
        periods_with_cycles=(cycles > 0).sum(),
        periods_below=(pl.col("delivered_csl") < pl.col("promised_csl")).sum(),
        promised_csl=(pl.col("promised_csl") * cycles).sum() / cycles.sum(),
        delivered_csl=pl.sum("served_cycles") / cycles.sum(),
        bias=pl.sum("forecast") / pl.sum("demand") - 1,
        **{
            name: ((pl.col(name) ** 2 * items).sum() / items.sum()).sqrt()
            for name in ("rmse", "rival_rmse")
        },
    )
    return totals.fill_nan(None).row(0, named=True)


def describe_scores(totals: dict[str, Any]) -> str:
    text = f"In the last {counted(totals['periods'], totals['period'])}, "
    if cycles := totals["cycles"]:
        observed = totals["observed_cycles"]
        basis = {cycles: "the stock files", 0: "a replay of the levels"}.get(
            observed, f"the stock files for {observed:,}, and a replay of the levels for the rest"
        )
        text += (
            f"the CSL was {percent(totals['delivered_csl'])}, and the promise "
            f"{percent(totals['promised_csl'])}, over {counted(cycles, 'cycle')} "
            f"judged by {basis}. "
        )
    else:
        text += "no cycle has ended. "
    return text + (
        f"The forecast's bias was {totals['bias']:+.1%}, and its RMSE {totals['rmse']:,.2f} units; "
        f"a moving average's was {totals['rival_rmse']:,.2f} units. See scorecard."
    )


def score_warnings(totals: dict[str, Any]) -> Iterator[str]:
    if not (cycles := totals["cycles"]):
        return
    promised, delivered = totals["promised_csl"], totals["delivered_csl"]
    span = counted(totals["periods"], totals["period"])
    # Cycles with different promises vary less than this binomial does, so it errs towards silence.
    by_chance = _STANDARD_ERRORS * math.sqrt(max(promised * (1 - promised), 0) / cycles)
    # One bad period for all items at once, such as a strike, is not a lasting gap.
    is_lasting = totals["periods_below"] > max(totals["periods_with_cycles"] / 2, 1)
    if is_lasting and promised - delivered > max(by_chance, _SMALLEST_GAP):
        yield (
            f"Service stays below the promise by more than chance allows: the CSL was "
            f"{percent(delivered)} against {percent(promised)}, and below it in "
            f"{totals['periods_below']} of the last {span}. "
            "In scorecard, see which segments fall short, and whether the forecast is too low."
        )
    if delivered == 1 and totals["sold_out_cycles"] and 1 - promised > by_chance:
        least = 1 - totals["sold_out_cycles"] / cycles
        yield (
            "Demand never exceeded the stock, so the history probably holds only what was sold. "
            f"The real CSL is then unknown: {counted(totals['sold_out_cycles'], 'cycle')} sold "
            f"out, and if each was short, it is {percent(least)}. "
            "--in-stock tells onhand of the stock-outs."
        )
