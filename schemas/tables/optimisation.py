"""Tables of the catalogue-wide optimisation."""

from schemas.tables.declaration import ITEM_NO, Column, Table

CHOSEN_LEVELS = Table(
    "chosen_levels",
    "item, while one target for the whole catalogue is in force",
    ("item_no",),
    (ITEM_NO, Column("chosen_level", "BIGINT", "S; null if the item keeps its own target.")),
    published=False,
)

TABLES = (CHOSEN_LEVELS,)
