"""Which features work together. The checks and the manual's page both come from this table.

Two features that have no line in `COMBINATIONS` combine. This module imports neither Polars nor
DuckDB until it is given a database, so that `onhand evaluate` starts quickly.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING, Literal

from onhand.registry import POLICIES, policy_named
from schemas.errors import UsageError
from schemas.settings import Settings, flag_of
from schemas.settings.optimising import GOALS

if TYPE_CHECKING:
    from warehouse.database import Database


@dataclass(frozen=True)
class Feature:
    """Something that a user can ask for. With neither test, a command says that it is in use."""

    name: str
    in_settings: Callable[[Settings], bool] | None = None
    #: For a feature that is known only from the data: an SQL condition on a row of `items`.
    in_items: str | None = None

    def is_set_in(self, settings: Settings) -> bool:
        return self.in_settings is not None and self.in_settings(settings)


@dataclass(frozen=True)
class Combination:
    """`refused` and `warned` are about using both. `needs` warns of the first without the other."""

    feature: Feature
    outcome: Literal["refused", "warned", "needs"]
    other: Feature
    advice: str


@cache
def flag(name: str) -> Feature:
    """A setting that is not at its default."""
    default = Settings.model_fields[name].default
    return Feature(flag_of(name), lambda settings: getattr(settings, name) != default)


def policies(*, having: str | None = None, lacking: str | None = None) -> Feature:
    """The policies that have, or lack, one of the traits that `Policy` declares."""
    trait = having or lacking or ""
    names = [n for n in POLICIES if getattr(policy_named(n), trait) == (having is not None)]
    return Feature(f"--policy {' or '.join(names)}", lambda settings: settings.policy in names)


GOAL = Feature(
    "one target for the whole catalogue",
    lambda settings: any(getattr(settings, name) is not None for name in GOALS),
)
LEAST_COST = Feature("--objective cost", lambda settings: settings.objective == "cost")
CONTINUOUS = policies(having="continuous")
VARYING_LEAD_TIME = Feature(
    "a lead time that varies",
    in_items="item_no IN (SELECT item_no FROM lead_times WHERE deviation > 0)",
)
LEVEL_BOUNDS = Feature("a min_level or max_level", in_items="coalesce(min_level, max_level) >= 0")
CENTRE = Feature("a distribution centre", in_items="is_centre")
_IN_ECHELON = "(is_centre OR supplied_from IS NOT NULL)"
CENTRES_ONLY = Feature(
    "a distribution centre for every item",
    in_items=f"is_centre AND (SELECT bool_and({_IN_ECHELON}) FROM items WHERE location <> '')",
)
REPLAYED_GOAL = Feature("`onhand backtest --optimise`")
SHELF_LIFE = Feature("a shelf_life", in_items="shelf_life > 0")
PACKS_TO_EVALUATE = Feature("`onhand evaluate` with --pack-size or --min-order")
WHAT_IF_TARGET = Feature("`onhand what-if --target`")
WHAT_IF_STOCK_VALUE = Feature("`onhand what-if --stock-value`")

_GIVE_A_GOAL = f"Give one of {', '.join(map(flag_of, GOALS))}, or use `onhand optimise`."
_KEEP_THEIR_TARGETS = (
    "That covers only the items with no centre. Centres and their stores keep their own targets."
)
_DROP = "`onhand optimise --drop` removes a catalogue's target that was kept."

# Whether packs add enough stock to deserve a warning is known only once the plan is made.
UNPLANNED_PACKS = Combination(
    Feature("a pack or minimum order that adds much stock"),
    "warned",
    policies(lacking="sizes_orders"),
    "--policy min-max plans for them, and counts them in its stock and service.",
)

COMBINATIONS = (
    Combination(GOAL, "refused", LEAST_COST, f"Leave one of them out; {_DROP}"),
    Combination(
        GOAL,
        "refused",
        policies(lacking="optimisable"),
        f"It sets order-up-to levels. Plan with --policy rs, or leave the target out; {_DROP}",
    ),
    Combination(
        LEAST_COST,
        "refused",
        CONTINUOUS,
        "It is for the periodic policies. Use --policy min-max with --review 1, or give a target.",
    ),
    Combination(
        PACKS_TO_EVALUATE,
        "refused",
        policies(lacking="sizes_orders"),
        "They need --policy min-max.",
    ),
    Combination(
        LEVEL_BOUNDS,
        "refused",
        policies(having="looks_ahead"),
        "That policy does not order up to a level. Use --policy rs, or limit the stock with "
        "storage_capacity.",
    ),
    *(
        Combination(
            WHAT_IF_STOCK_VALUE,
            "refused",
            other,
            "It moves order-up-to levels that are set for service. Try another --target.",
        )
        for other in (LEAST_COST, policies(lacking="optimisable"))
    ),
    *(
        Combination(WHAT_IF_TARGET, "warned", other, "The target is then only a floor.")
        for other in (LEAST_COST, GOAL)
    ),
    Combination(
        CENTRE,
        "refused",
        policies(lacking="optimisable"),
        "A centre and its stores are planned with order-up-to levels, which allow for packs and "
        "minimum orders. Use --policy rs.",
    ),
    Combination(CENTRES_ONLY, "refused", GOAL, f"Give the items their own targets; {_DROP}"),
    Combination(CENTRE, "warned", GOAL, _KEEP_THEIR_TARGETS),
    Combination(CENTRE, "refused", REPLAYED_GOAL, "Leave --optimise out."),
    Combination(
        CENTRE,
        "refused",
        Feature(
            "a min_level or max_level at a centre or its stores",
            in_items=f"{_IN_ECHELON} AND {LEVEL_BOUNDS.in_items}",
        ),
        "Their levels are planned together. Give a store a target or a storage_capacity instead.",
    ),
    Combination(
        CENTRE,
        "refused",
        Feature(
            "a lead_time_sd at a store", in_items="supplied_from IS NOT NULL AND lead_time_sd > 0"
        ),
        "Only a supplier's lead time may vary. Give the store a safety_lead_time instead.",
    ),
    Combination(CENTRES_ONLY, "refused", WHAT_IF_STOCK_VALUE, "Try a lower --target instead."),
    Combination(CENTRE, "warned", WHAT_IF_STOCK_VALUE, _KEEP_THEIR_TARGETS),
    Combination(
        CENTRE,
        "warned",
        Feature(
            "a current_level at a centre or its stores",
            in_items=f"{_IN_ECHELON} AND current_level IS NOT NULL",
        ),
        "A store's is compared in units only, as its service depends on the centre. A centre's is "
        "not compared with an echelon level.",
    ),
    Combination(
        CENTRE,
        "refused",
        Feature(
            "a shelf_life of less than a year at a centre or its stores",
            in_items=f"{_IN_ECHELON} AND shelf_life < 0.99 * periods_per_year",
        ),
        "Stock would age on its way to the stores, which is not modelled. Have the supplier "
        "deliver such items to each store, or leave their shelf_life out.",
    ),
    Combination(
        CENTRE,
        "warned",
        Feature(
            "a shelf_life of a year or more at a centre or its stores",
            in_items=f"{_IN_ECHELON} AND shelf_life > 0",
        ),
        "Such items are planned as if they keep. The stock file's expiry dates still count.",
    ),
    *(
        Combination(
            SHELF_LIFE,
            "warned",
            goal,
            "Levels are then chosen as if stock keeps. The service and waste that are published "
            "for each item allow for expiry, and so may differ from the goal.",
        )
        for goal in (GOAL, WHAT_IF_STOCK_VALUE)
    ),
    Combination(
        SHELF_LIFE,
        "warned",
        CONTINUOUS,
        "Orders and expected_waste allow for expiry, but s, Q and the published service don't. "
        "Use --policy min-max with --review 1.",
    ),
    Combination(flag("min_csl"), "needs", GOAL, _GIVE_A_GOAL),
    Combination(flag("min_fill_rate"), "needs", GOAL, _GIVE_A_GOAL),
    Combination(flag("weighting"), "needs", GOAL, _GIVE_A_GOAL),
    Combination(
        flag("weighting"),
        "warned",
        flag("catalogue_csl"),
        "A CSL counts cycles, so the weighting does nothing.",
    ),
    Combination(flag("service_floor"), "needs", LEAST_COST, "To set the service, give --target."),
    Combination(flag("fuzzy_tolerance"), "needs", CONTINUOUS, "Leave it out."),
    Combination(
        flag("review"),
        "warned",
        CONTINUOUS,
        "That policy checks the stock every period, so the review period does not change its plan.",
    ),
    Combination(
        VARYING_LEAD_TIME,
        "warned",
        CONTINUOUS,
        "That policy takes the mean lead time, rounded up, so expect less service than is "
        "published. To allow for the variation, use --policy min-max.",
    ),
    UNPLANNED_PACKS,
)


def refuse_combinations(
    settings: Settings, database: "Database | None" = None, *also: Feature
) -> None:
    """Raise if two features in use can't be combined. `also` are those of the command."""
    if refusals := list(_messages(("refused",), settings, database, also)):
        raise UsageError("\n".join(refusals))


def combination_warnings(
    settings: Settings, database: "Database | None" = None, *also: Feature
) -> list[str]:
    """A sentence for each feature in use that does nothing, or less than a user would expect."""
    return list(_messages(("warned", "needs"), settings, database, also))


def _messages(
    outcomes: tuple[str, ...],
    settings: Settings,
    database: "Database | None",
    also: tuple[Feature, ...],
) -> Iterator[str]:
    def in_use(feature: Feature) -> str | None:
        """The feature's name for a message, or None if it is not in use."""
        if feature in also or feature.is_set_in(settings):
            is_policy = feature.name.startswith("--policy ")
            return f"--policy {settings.policy}" if is_policy else feature.name
        items = feature.in_items and database and _items_with(feature.in_items, database)
        return f"{feature.name} ({items})" if items else None

    for line in COMBINATIONS:
        if line.outcome not in outcomes or not (first := in_use(line.feature)):
            continue
        first, other = first[0].upper() + first[1:], in_use(line.other)
        if line.outcome == "needs" and not other:
            yield f"{first} does nothing without {line.other.name}. {line.advice}"
        elif line.outcome == "refused" and other:
            yield f"{first} can't be used with {other}. {line.advice}"
        elif line.outcome == "warned" and other:
            yield f"{first} is used with {other}. {line.advice}"


def _items_with(condition: str, database: "Database") -> str | None:
    from tasks.runtime.findings import counted, listed_items

    query = f"SELECT sku, location, count(*) OVER () AS items FROM items WHERE {condition}"
    first = database.run_text(f"{query} ORDER BY item_no LIMIT 3")
    if first.is_empty():
        return None
    count = first["items"][0]
    return f"{counted(count, 'item')}: {listed_items(first, count)}"
