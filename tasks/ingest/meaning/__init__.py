"""What rows mean: the columns beside the quantity that say "cancelled", "box" or "reserved".

An interpreter takes the reader's chunks of one file, and gives them back ready to be checked.
`headers` and the `*_words` modules are its vocabulary. Nothing here needs Prefect.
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

# Raise this when the same file would give other rows: it is then read again when next named.
VERSION = 1

_OF_KIND = {
    DEMAND_FILE.name: DemandInterpreter,
    ITEM_FILE.name: ItemInterpreter,
    STOCK_FILE.name: StockInterpreter,
    RECEIPTS_FILE.name: ReceiptInterpreter,
    OPEN_ORDERS_FILE.name: OpenOrderInterpreter,
}


def interpreter(file: str, kind: InputKind, settings: Settings) -> Interpreter:
    return _OF_KIND.get(kind.name, Interpreter)(file, kind, settings)
