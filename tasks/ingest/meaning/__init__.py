"""Decide what each row means, from the columns that say "cancelled", "box" or "reserved".

An interpreter surveys the whole file, freezes what it decides, and then applies that to each chunk.
The words that it knows are in the data files of `tasks/ingest/words`.
"""

from schemas.inputs import DEMAND_FILE, ITEM_FILE, STOCK_FILE, InputKind
from schemas.inputs.forecast import FORECAST_FILE
from schemas.inputs.open_orders import OPEN_ORDERS_FILE
from schemas.inputs.receipts import RECEIPTS_FILE
from schemas.settings import Settings
from tasks.ingest.formats import Source
from tasks.ingest.meaning.demand import DemandInterpreter
from tasks.ingest.meaning.forecast import ForecastInterpreter
from tasks.ingest.meaning.interpreter import Catalogue, Interpreter
from tasks.ingest.meaning.items import ItemInterpreter
from tasks.ingest.meaning.purchases import OpenOrderInterpreter, ReceiptInterpreter
from tasks.ingest.meaning.stock import StockInterpreter

__all__ = ["VERSION", "Catalogue", "Interpreter", "interpreter"]

# Raise this whenever the same file would give different rows. A stored file is then read again the
# next time that the user names it.
VERSION = 2

_INTERPRETERS = {
    DEMAND_FILE.name: DemandInterpreter,
    ITEM_FILE.name: ItemInterpreter,
    FORECAST_FILE.name: ForecastInterpreter,
    STOCK_FILE.name: StockInterpreter,
    RECEIPTS_FILE.name: ReceiptInterpreter,
    OPEN_ORDERS_FILE.name: OpenOrderInterpreter,
}


def interpreter(
    source: Source,
    kind: InputKind,
    settings: Settings,
    catalogue: Catalogue | None = None,
    max_rows: int | None = None,
) -> Interpreter:
    """Open a file. Its rows come from the result's `chunks`."""
    chosen = _INTERPRETERS.get(kind.name, Interpreter)
    return chosen(source, kind, settings, catalogue or Catalogue(), max_rows)
