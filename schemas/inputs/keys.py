"""The columns that say which item a row is about, in any kind of input."""

from schemas.inputs.declaration import HEADERS, InputColumn

_HEADERS = HEADERS["keys"]

SKU = InputColumn(
    "sku",
    "code",
    "Item code, as given.",
    _HEADERS["sku"],
    required=True,
    keyword_pattern=r"\bsku\b",
    fallback_headers=_HEADERS["sku_fallback"],
)
LOCATION = InputColumn(
    "location",
    "code",
    "Where the item is held. Empty text if the data names no place.",
    _HEADERS["location"],
)
