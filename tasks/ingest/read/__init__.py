"""One reader for every kind of input: it finds the columns and gives their values a type.

`sources` turns arguments into files. `formats` opens one as grids of cells, `sheets` and `layout`
find the table in them, `clutter` takes out the rows that are not data, and `values` reads the rest.
"""

from tasks.ingest.read.reading import Chunk, Reading, read
from tasks.ingest.read.sources import Source, find_source, find_sources, looks_like_input

__all__ = ["Chunk", "Reading", "Source", "find_source", "find_sources", "looks_like_input", "read"]
