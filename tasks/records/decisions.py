"""Record what a buyer decided. This needs neither Prefect nor the writer lock."""

from dataclasses import dataclass
from datetime import date

import polars as pl

from schemas.errors import RefusedDataError
from schemas.tables.declaration import ITEM_KEY
from schemas.units import DAYS_IN, INTERVAL, Period
from tasks.records.past_proposals import Proposals
from tasks.runtime.findings import item_name, listed
from warehouse.database import Database
from warehouse.records import Records
from warehouse.runs import last_plan, now

OWN_NUMBERS = r"OH-\d+"  # the order numbers that onhand gives
#: The columns of the lines to record. Any but the first and the third may be left out.
LINE_SCHEMA = pl.Schema(
    {
        "sku": pl.String(),
        "location": pl.String(),
        "quantity": pl.Float64(),
        "due_date": pl.Date(),
        "order_id": pl.String(),
        "note": pl.String(),
        "hold_until": pl.Date(),
    }
)
DECIDED = [name for name in LINE_SCHEMA if name not in ITEM_KEY]
_EARLIER = "_earlier"


class DecidedMeanwhileError(RefusedDataError):
    """Someone else has decided a line since the buyer last looked."""


@dataclass(frozen=True)
class Decided:
    day: date
    #: The lines as they now stand in `decisions`, with `quantity_earlier`, and an `outcome`: new,
    #: corrected or repeated. A line that orders nothing, where nothing was proposed, is left out.
    lines: pl.DataFrame


def record_decisions(
    records: Records,
    published: Database,
    lines: pl.DataFrame,
    day: date,
    proposals: Proposals,
    *,
    last_seen: int | None = None,
) -> Decided:
    """Record lines as placed on `day`, all of them or none. Recording them again changes nothing.

    A line corrects the one with the same item and `order_id`. Failing that, it corrects the item's
    line of the same day, or its earlier answer to the same `proposals`. If `last_seen` is a
    `decision_id`, correcting any later decision is refused.
    """
    lines = pl.concat([LINE_SCHEMA.to_frame(), lines], how="diagonal_relaxed")
    lines = lines.select(LINE_SCHEMA.names()).cast(LINE_SCHEMA)
    lines = _one_line_an_order(lines.with_columns(pl.col("location").fill_null("")))
    lines = _with_item_terms(lines, published, day, proposals)
    after = proposals.last_decision if proposals.are_answered else None
    numbers = lines["order_id"].drop_nulls().unique().to_list()
    with records.transaction():
        earlier = records.current_decisions(day, after, numbers)
        lines = _with_outcome(_with_earlier(lines, earlier, day, proposals), day, proposals)
        _require_sound(lines, last_seen)
        lines = _numbered(lines, records.last_decision_id())
        records.add_decisions(
            lines.filter(pl.col("outcome") != "repeated").with_columns(recorded_at=now())
        )
    return Decided(day, lines)


def _one_line_an_order(lines: pl.DataFrame) -> pl.DataFrame:
    """The orders have a row for every item, so a line that a buyer adds may have an empty twin."""
    is_empty = (pl.col("quantity").fill_null(0) == 0) & pl.all_horizontal(
        pl.col("order_id", "note", "hold_until").is_null()
    )
    lines = lines.filter(
        ~is_empty | (is_empty.all() & (pl.int_range(pl.len()) == 0)).over(ITEM_KEY)
    )
    _refuse_any(
        lines.filter(pl.struct(*ITEM_KEY, "order_id").is_duplicated()),
        "is on more than one line. Add them up, or give each its own order_id",
    )
    return lines


def _with_item_terms(
    lines: pl.DataFrame, published: Database, day: date, proposals: Proposals
) -> pl.DataFrame:
    plan = last_plan(published)
    assert plan is not None
    items = published.frame("ordered_items", lines=lines.select(ITEM_KEY))
    period: Period = plan["period"] or "week"
    is_recent = proposals.are_answered or (day - proposals.day).days < DAYS_IN[period]
    # A supplier's calendar and closures are in the proposal's date, so it is kept where it can be.
    offered = proposals.lines.select(
        *ITEM_KEY,
        proposed=pl.when(is_recent).then("order_quantity").cast(pl.Float64),
        proposed_due=pl.when(pl.col("order_quantity") > 0).then("due_date") + (day - proposals.day),
        is_listed=True,
    )
    lines = lines.join(items, ITEM_KEY, "left", maintain_order="left")
    lines = lines.join(offered, ITEM_KEY, "left", maintain_order="left")
    _refuse_any(
        lines.filter(pl.col("lead_time").is_null(), pl.col("is_listed").is_null()),
        "is not in the plan. Check the code and the location, or add it to the item file first",
    )
    unit = INTERVAL[period].removeprefix("1")
    lead_time = pl.col("lead_time").fill_null(1).cast(pl.String) + unit
    return lines.with_columns(
        usual_due=pl.coalesce("proposed_due", pl.lit(day).dt.offset_by(lead_time))
    )


def _with_earlier(
    lines: pl.DataFrame, earlier: pl.DataFrame, day: date, proposals: Proposals
) -> pl.DataFrame:
    """Give each line the recorded one that it repeats or corrects, if there is one."""
    lines = lines.with_row_index("row")
    earlier = earlier.rename(lambda name: name if name in ITEM_KEY else name + _EARLIER)
    given, known = pl.col("order_id"), pl.col("order_id_earlier")
    is_same_day = pl.col("decided_at_earlier") == day
    is_same_answer = pl.lit(False)
    if proposals.are_answered:
        # Proposals that counted an order ask for more on top of it, and an empty row says nothing.
        is_later = pl.col("line_id_earlier") > proposals.last_decision
        is_same_answer = is_later & (pl.col("proposals_run_id_earlier") == proposals.run_id)
        is_same_day = is_later & pl.col("decided_at_earlier").is_in([day, proposals.day])
        is_same_day &= (pl.col("quantity") > 0) | (pl.col("proposed") > 0)
    # A line with a number of its own is a second order, unless all it does is to number the first.
    differs = pl.col("quantity").ne_missing(pl.col("quantity_earlier"))
    is_numbering = known.str.contains(f"^{OWN_NUMBERS}$") & ~differs
    closeness = (
        pl.when(given == known)
        .then(0)
        .when(is_same_answer)
        .then(1)
        .when(is_same_day & (given.is_null() | known.is_null() | is_numbering))
        .then(2)
    )
    pairs = lines.join(earlier, ITEM_KEY).with_columns(closeness=closeness).drop_nulls("closeness")
    pairs = pairs.sort("closeness", differs, "line_id_earlier", "row")
    for side in ("row", "line_id_earlier"):
        pairs = pairs.unique(side, keep="first", maintain_order=True)
    found = pairs.select("row", pl.selectors.ends_with(_EARLIER))
    return lines.join(found, "row", "left", maintain_order="left")


def _with_outcome(lines: pl.DataFrame, day: date, proposals: Proposals) -> pl.DataFrame:
    """A correction keeps the day of the order, and whatever it leaves blank except a hold."""
    is_new = pl.col("line_id_earlier").is_null()
    lines = lines.with_columns(
        decided_at=day, proposals_run_id=pl.lit(proposals.run_id, pl.Int64)
    ).with_columns(
        *(pl.coalesce(name, name + _EARLIER) for name in DECIDED if name != "hold_until"),
        *(
            pl.when(is_new).then(name).otherwise(name + _EARLIER).alias(name)
            for name in ("decided_at", "proposed", "proposals_run_id", "supplied_from")
        ),
    )
    seems_ordered = pl.any_horizontal(pl.col("order_id", "due_date").is_not_null())
    _refuse_any(
        lines.filter(
            pl.col("quantity").is_null() & pl.col("hold_until").is_null(),
            seems_ordered | (pl.col("proposed") > 0),
        ),
        "has no quantity. Give one, or 0 if nothing was ordered",
    )
    is_order = pl.col("quantity") > 0
    lines = lines.with_columns(
        pl.col("quantity").fill_null(0),
        pl.col("due_date").fill_null(pl.when(is_order).then("usual_due")),
    )
    if proposals.are_answered:
        has_words = pl.any_horizontal(pl.col("note", "hold_until").is_not_null())
        lines = lines.filter(~is_new | is_order | (pl.col("proposed") > 0) | has_words)
    is_same = pl.all_horizontal(pl.col(n).eq_missing(pl.col(n + _EARLIER)) for n in DECIDED)
    outcome = pl.when(is_new).then(pl.lit("new")).when(is_same).then(pl.lit("repeated"))
    return lines.with_columns(outcome=outcome.otherwise(pl.lit("corrected")))


def _require_sound(lines: pl.DataFrame, last_seen: int | None) -> None:
    _refuse_any(
        lines.filter(~pl.col("quantity").is_finite() | (pl.col("quantity") < 0)),
        "has a quantity that is not 0 or more. Correct it",
    )
    _refuse_any(
        lines.filter(pl.col("quantity") > 0, pl.col("due_date") < pl.col("decided_at")),
        "is due before the day on which it is placed. Correct its due_date, or --as-of",
    )
    if last_seen is not None:
        _refuse_any(
            lines.filter(pl.col("decision_id_earlier") > last_seen, outcome="corrected"),
            "has been decided by someone else meanwhile. Look at that decision first",
            DecidedMeanwhileError,
        )


def _numbered(lines: pl.DataFrame, last_id: int) -> pl.DataFrame:
    """Lines with no number make one order for each supplier and location, named after its first."""
    is_added = pl.col("outcome") != "repeated"
    number = pl.when(is_added).then(last_id + is_added.cum_sum().cast(pl.Int64))
    lines = lines.with_columns(decision_id=number.otherwise("decision_id_earlier"))
    unnumbered = pl.when(pl.col("order_id").is_null(), pl.col("quantity") > 0)
    first = unnumbered.then("decision_id").min().over("supplier", "supplied_from", "location")
    return lines.with_columns(
        pl.col("order_id").fill_null(unnumbered.then("OH-" + first.cast(pl.String).str.zfill(6))),
        line_id=pl.coalesce("line_id_earlier", "decision_id"),
    )


def _refuse_any(
    lines: pl.DataFrame, fault: str, error: type[RefusedDataError] = RefusedDataError
) -> None:
    if (items := lines.select(ITEM_KEY).unique(maintain_order=True)).height:
        names = listed([repr(item_name(*key)) for key in items.head(3).iter_rows()], items.height)
        raise error(f"{'Each of ' * (items.height > 1)}{names} {fault}. Nothing is recorded.")
