"""Settings that are given any number of times, as NAME=VALUE."""

from collections.abc import Iterator, Mapping
from typing import Annotated, Any

from pydantic import BeforeValidator


def _flattened(table: Mapping[str, Any], prefix: str = "") -> Iterator[str]:
    for name, value in table.items():
        if isinstance(value, Mapping):
            yield from _flattened(value, f"{prefix}{name}.")
        else:
            values = value if isinstance(value, list | tuple) else [value]
            yield from (f"{prefix}{name}={one}" for one in values)


def _as_pairs(given: Any) -> tuple[str, ...]:
    """A config file may give one pair, a list of them, or a table."""
    if isinstance(given, Mapping):
        given = list(_flattened(given))
    pairs = tuple(given) if isinstance(given, list | tuple) else (given,)
    if not all(isinstance(pair, str) and pair.find("=") > 0 for pair in pairs):
        raise ValueError("give a name, an equals sign and a value")
    return tuple(dict.fromkeys(pairs))


READ_AS_PAIRS = BeforeValidator(_as_pairs)
Pairs = Annotated[tuple[str, ...], READ_AS_PAIRS]


def split_pair(pair: str) -> tuple[str, str]:
    name, _, value = pair.partition("=")
    return name.strip(), value.strip()


def merged_pairs(*layers: Any) -> Any:
    """Merge lists of pairs. Those of a later list replace earlier pairs with the same name."""
    merged: list[str] = []
    for layer in layers:
        try:
            pairs = _as_pairs(layer)
        except ValueError:
            return layer  # `Settings` will refuse it, and say where it was given
        names = {split_pair(pair)[0] for pair in pairs}
        merged = [*(pair for pair in merged if split_pair(pair)[0] not in names), *pairs]
    return tuple(merged)
