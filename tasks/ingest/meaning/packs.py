"""Orders are in whole units, so a pack of 2.5 is bought two at a time."""

import polars as pl

from schemas.suites import holds
from tasks.ingest.meaning.interpreter import Interpreter
from tasks.ingest.table import Chunk

_MOST_PACKS = 20
_CHECK = holds(
    "packs make whole units",
    f"pack_size is a fraction, and no {_MOST_PACKS} packs or fewer make a whole number of units",
    "pack_fits",
)


class PackInterpreter(Interpreter):
    def apply(self, chunk: Chunk) -> Chunk:
        chunk = super().apply(chunk)
        packs = chunk.values["pack_size"]
        fractions = packs.filter((packs > 0) & packs.is_finite() & (packs != packs.round()))
        whole = {pack: _whole_multiple(pack) for pack in fractions.unique(maintain_order=True)}
        unfit = [pack for pack, units in whole.items() if units is None]
        self._check(chunk, _CHECK, ~packs.is_in(unfit).fill_null(False))
        if fitted := {pack: units for pack, units in whole.items() if units}:
            chunk.values = chunk.values.with_columns(pl.col("pack_size").replace(fitted))
            pack, units = next(iter(fitted.items()))
            self.tally.add(
                "with a fraction in pack_size: orders are whole packs that make whole units, "
                f"so packs of {pack:g} come in multiples of {units:g}",
                int(packs.is_in(list(fitted)).sum()),
            )
        return chunk


def _whole_multiple(pack: float) -> float | None:
    """The fewest whole units that whole packs make. A third may be written 0.333."""
    for count in range(1, _MOST_PACKS + 1):
        units = round(pack * count)
        if units and abs(pack - units / count) < 5e-4:
            return float(units)
    return None
