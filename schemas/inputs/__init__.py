"""Every kind of input, each declared in a module of its own."""

from schemas.inputs.declaration import InputColumn, InputKind
from schemas.inputs.demand import DEMAND_FILE
from schemas.inputs.events import EVENTS_FILE
from schemas.inputs.forecast import FORECAST_FILE
from schemas.inputs.in_stock import IN_STOCK_FILE
from schemas.inputs.items import ITEM_FILE
from schemas.inputs.locations import LOCATIONS_FILE
from schemas.inputs.open_orders import OPEN_ORDERS_FILE
from schemas.inputs.receipts import RECEIPTS_FILE
from schemas.inputs.stock import STOCK_FILE
from schemas.inputs.suppliers import SUPPLIERS_FILE

__all__ = ["DEMAND_FILE", "IN_STOCK_FILE", "ITEM_FILE", "STOCK_FILE", "InputColumn", "InputKind"]

# In the order in which they are loaded.
KINDS = (
    DEMAND_FILE,
    ITEM_FILE,
    IN_STOCK_FILE,
    EVENTS_FILE,
    FORECAST_FILE,
    RECEIPTS_FILE,
    SUPPLIERS_FILE,
    LOCATIONS_FILE,
    STOCK_FILE,
    OPEN_ORDERS_FILE,
)

KEPT_KINDS = tuple(kind for kind in KINDS if kind.use != "fresh")
LATEST_KINDS = tuple(kind for kind in KINDS if kind.use == "latest")
FRESH_KINDS = tuple(kind for kind in KINDS if kind.use == "fresh")
