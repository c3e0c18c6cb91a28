"""Decide what each row means, from the columns that say "cancelled", "box" or "reserved".

An interpreter takes the chunks of one file from the reader, and returns them ready to be validated.
The words that it knows are in `headers` and the `*_words` modules.
"""

from schemas.inputs import DEMAND_FILE, ITEM_FILE, STOCK_FILE, InputKind
from schemas.inputs.open_orders import OPEN_ORDERS_FILE
from schemas.inputs.receipts import RECEIPTS_FILE
from schemas.settings import Settings
from tasks.ingest.meaning.demand import DemandInterpreter
from tasks.ingest.meaning.interpreter import Interpreter
from tasks.ingest.meaning.items import ItemInterpreter
from tasks.ingest.meaning.purchases import OpenOrderInterpreter, ReceiptInterpreter
from tasks.ingest.meaning.stock import StockInterpreter

__all__ = ["VERSION", "Interpreter", "interpreter"]

# Raise this whenever the same file would give different rows. A stored file is then read again the
# next time that the user names it.
VERSION = 1

_INTERPRETERS = {
    DEMAND_FILE.name: DemandInterpreter,
    ITEM_FILE.name: ItemInterpreter,
    STOCK_FILE.name: StockInterpreter,
    RECEIPTS_FILE.name: ReceiptInterpreter,
    OPEN_ORDERS_FILE.name: OpenOrderInterpreter,
}


def interpreter(file: str, kind: InputKind, settings: Settings) -> Interpreter:
    return _INTERPRETERS.get(kind.name, Interpreter)(file, kind, settings)
