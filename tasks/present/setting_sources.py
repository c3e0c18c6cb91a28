"""Where each of an item's settings came from, for `onhand explain`."""

from collections.abc import Iterator

from onhand.policies.terms import COSTS
from schemas.settings import Settings
from schemas.settings.rules import RULE_SETTINGS, describe_where
from tasks.present.figures import as_asked
from tasks.present.terminal import Line
from warehouse.database import Database

_SOURCES = {
    "item_file": "the item file",
    "supplier": "the suppliers file",
    "locations": "the locations file",
    "receipts": "the receipts",
}


def setting_lines(
    database: Database, sku: str, location: str, settings: Settings, period: str
) -> Iterator[Line]:
    """A line for each source. There are none for a plan that an older release made."""
    where, key = "WHERE sku = $sku AND location = $location", {"sku": sku, "location": location}
    item = database.run_text(f"FROM items {where}", **key).row(0, named=True)
    if item["target_source"] is None:
        return
    rules = dict(
        database.run_text(f"SELECT setting, rule FROM applied_rules {where}", **key).iter_rows()
    )
    by_source: dict[str, list[str]] = {}
    for name, column in RULE_SETTINGS.items():
        value, source = item[name], item.get(f"{name}_source", "item_file")
        if name in COSTS and value is None:
            value, source = getattr(settings, name), "settings"
        elif item.get(f"{name}_unit") == "percent":
            value = f"{value:g}%"
        is_default_target = name == "target" and source == "settings"
        if value is None or (is_default_target and settings.objective == "cost"):
            continue
        if name in rules:
            source = (
                f"rule {rules[name]} ({describe_where(settings.rule[rules[name] - 1]['where'])})"
            )
        elif source == "settings":
            is_default = getattr(settings, name) == Settings.model_fields[name].default
            source = "the default" if is_default else "a flag or the config file"
        text = _in_words(value, column.kind, period)
        by_source.setdefault(_SOURCES.get(source, source), []).append(f"{name} {text}")
    for place, (source, values) in enumerate(by_source.items()):
        yield "" if place else "Settings", f"From {source}: {', '.join(values)}."


def _in_words(value: float | str, kind: str, period: str) -> str:
    if isinstance(value, str):
        return value
    if kind == "duration":
        return f"{value:.4g} {period}{'s' * (value != 1)}"
    return as_asked(value) if kind == "target" else f"{value:,.10g}"
