"""From a grid of cells to typed rows, with one reader for every kind of input.

`sheets`, `find_header` and `header_map` find the table and decide which column holds which field.
`shapes` and `group_headings` supply a field that has no column of its own. `non_data_rows` removes
titles and totals, `fill_down` fills the cells that a report leaves blank, and `converter` gives
the cells their types with the readers from `choose_readers`. `reading` runs these steps in order.
"""

from tasks.ingest.table.chunk import Chunk
from tasks.ingest.table.reading import Reading, read

__all__ = ["Chunk", "Reading", "read"]
