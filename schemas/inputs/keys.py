"""The columns that say which item a row is about, in any kind of input."""

from schemas.inputs.declaration import HEADERS, column_maker

_column = column_maker("keys")
ANY_CODE = HEADERS["keys"]["code_fallback"]

SKU = _column("sku", "code", "Item code, as given.", required=True, keyword_pattern=r"\bsku\b")
LOCATION = _column(
    "location", "code", "Where the item is held. Empty text if the data names no place."
)
