"""Find which items are supplied from a distribution centre, and give the centre its own items."""

from collections.abc import Callable, Iterator, Mapping

import polars as pl

from schemas.errors import RefusedDataError
from schemas.inputs.locations import LOCATIONS_FILE
from tasks.ingest.values.column_readers import folded
from tasks.runtime.findings import Finding, counted, listed, listed_items, quoted, units
from warehouse.loads import active_loads
from warehouse.store import Store

# In supplied_from, these mean that the location buys for itself, unless one is a location's name.
_DIRECT = {"supplier", "suppliers", "vendor", "direct", "external", "none", "n/a", "-", "--"}
# A centre's issues make up for what its stores have sold, so the differences between the two cancel
# out within a few periods. Those between independent demands don't, and give a drift of about 1.
_BLOCK_PERIODS, _MOST_DRIFT, _MOST_DIFFERENCE = 13, 0.25, 0.2


def with_centres(
    store: Store, build_items: Callable[[], None], usual: Mapping[str, object]
) -> list[Finding]:
    """Build `items`, and build it again with the centres' own items if any store has a centre.

    `usual` has the run's `review`, `lead_time` and `holidays`.
    """
    store.run_text(
        "CREATE OR REPLACE TEMP TABLE supply_routes (sku VARCHAR, location VARCHAR, centre VARCHAR)"
    )
    store.execute("centre_rows")
    build_items()
    has_file = bool(active_loads(store, LOCATIONS_FILE.name))
    if not (has_file or store.has_rows("listed_items WHERE supplied_from IS NOT NULL")):
        return []
    names = _centre_names(store)
    listed_routes = store.run_text(
        "SELECT '' AS sku, location, centre FROM listed_locations "
        "JOIN names ON written = supplied_from WHERE centre IS NOT NULL ORDER BY location",
        names=names,
    )
    _refuse_chains(listed_routes, "The locations file")
    store.execute("supply_routes", names=names)
    store.execute("centre_rows")
    build_items()
    # A centre that was just added may turn out to have a centre itself.
    store.execute("supply_routes", names=names)
    _refuse_chains(store.frame("chained_routes"), "The item file")
    store.execute("mark_centres")
    store.execute("use_location_terms", **usual)
    return list(_location_findings(store, has_file))


def _centre_names(store: Store) -> pl.DataFrame:
    """Each value of supplied_from, as `written`, with the `centre` that it names, if any."""
    places, written = (
        store.run_text(
            f"SELECT {column} FROM items WHERE {column} <> '' "
            f"UNION SELECT {column} FROM listed_locations WHERE {column} <> '' ORDER BY ALL"
        ).to_series()
        for column in ("location", "supplied_from")
    )
    known = dict.fromkeys(_DIRECT) | {folded(name): name for name in places}
    centres = [known.setdefault(folded(name), name) for name in written]
    return pl.DataFrame({"written": written, "centre": pl.Series(centres, dtype=pl.String)})


def _refuse_chains(routes: pl.DataFrame, source: str) -> None:
    centre_of = {(sku, place): centre for sku, place, centre in routes.iter_rows()}
    for (sku, place), centre in centre_of.items():
        chain = [place, centre]
        while chain[-1] not in chain[:-1] and (sku, chain[-1]) in centre_of:
            chain.append(centre_of[sku, chain[-1]])
        which = f" for {sku}" if sku else ""
        if chain[-1] in chain[:-1]:
            raise RefusedDataError(
                f"{source}'s supplied_from goes in a loop{which}: {' → '.join(chain[::-1])}. "
                "Leave it blank for the location that buys from suppliers."
            )
        if len(chain) > 2:
            raise RefusedDataError(
                f"{source}'s supplied_from makes a chain of {len(chain)} locations{which}: "
                f"{' → '.join(chain[::-1])}. Only one level of centres can be planned. Supply "
                f"{place} from {chain[-1]}, or let {centre} buy from suppliers."
            )


def _location_findings(store: Store, has_file: bool) -> Iterator[Finding]:
    places = store.frame("locations_in_use")
    stores, centres = (
        places.filter(role)["location"].to_list() for role in ("is_store", "is_centre")
    )
    if not centres:
        has_places = places["has_items"].any()
        cause = "no item is at a location that it gives a centre"
        cause = cause if has_places else "the demand has no locations (see --location-column)"
        message = f"supplied_from does nothing, because {cause}."
        yield Finding("some store has a centre", "warning", message, 1)
    else:
        message = f"Supplied from {listed(centres)}: {counted(len(stores), 'store')}."
        yield Finding("some store has a centre", "note", message, len(stores))
    checks = {
        "every location is in the locations file": (
            pl.col("has_items") & ~pl.col("is_listed") & ~pl.col("is_store"),
            "{count} missing from the locations file, and taken to buy from suppliers: {names}.",
        ),
        "listed locations have items": (
            ~pl.col("has_items"),
            "The locations file has {count} with no item: {names}. Check the spelling.",
        ),
    }
    for check, (condition, message) in checks.items() if has_file else ():
        names = places.filter(condition)["location"].to_list()
        text = message.format(count=counted(len(names), "location"), names=quoted(names))
        yield Finding.of(check, len(names), text, "warning")
    idle = store.frame("inactive_centres")
    yield Finding.of(
        "centres buy what their stores sell",
        idle.height,
        f"{counted(idle.height, 'item')} not active at the centre, but still active in its stores: "
        f"{listed_items(idle)}. The centre ships what it has and buys no more, so the "
        "stores' published service holds only until then.",
        "warning",
    )


def leave_out_issues(store: Store) -> Iterator[Finding]:
    """Take a centre's issues to its stores out of `period_demand`, as their sales are in it too."""
    if not store.has_rows("supply_routes"):
        return
    check = "a centre's demand is its own sales"
    for centre in store.frame("demand_at_centres", block=_BLOCK_PERIODS).iter_rows(named=True):
        name, own, theirs = centre["location"], centre["units"], centre["store_units"]
        amounts = f"The demand at {name} ({units(own)}, against {units(theirs)} in its stores)"
        is_as_much = own >= (1 - _MOST_DIFFERENCE) * theirs
        follows = centre["block_squares"] <= _MOST_DRIFT * centre["squares"]
        if centre["sells"] is False or (centre["sells"] is None and is_as_much and follows):
            store.run_text(
                "DELETE FROM period_demand WHERE item_no IN "
                "(SELECT item_no FROM items WHERE is_centre AND location = $name)",
                name=name,
            )
            message = f"{amounts} is left out, as its issues to them."
            if centre["sells"] is None:
                message += (
                    " It follows their sales too closely to be anything else. If it is sales after "
                    f"all, give {name} a yes under sells in the locations file; a no confirms this."
                )
            yield Finding(check, "warning" if centre["sells"] is None else "note", message, 1)
        elif centre["sells"] is None:
            message = (
                f"{amounts} counts as sales to its own customers. Any issues to the stores among "
                f"it would be counted twice: leave them out with --exclude, or give {name} a no "
                "under sells in the locations file; a yes confirms this."
            )
            yield Finding(check, "warning" if is_as_much else "note", message, 1)
