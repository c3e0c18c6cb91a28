"""One reader for every kind of input: it finds the columns and gives their values a type.

`sources` turns arguments into files. `formats` opens one as grids of cells, `sheets`, `header`
and `layout` find the table in them, and `shapes` and `headings` supply a column that it lacks.
`clutter` takes out the rows that are not data, `carry` fills cells down, and `values` reads them.
"""

from tasks.ingest.read.chunk import Chunk
from tasks.ingest.read.reading import Reading, read
from tasks.ingest.read.sources import Source, find_source, find_sources, looks_like_input

__all__ = ["Chunk", "Reading", "Source", "find_source", "find_sources", "looks_like_input", "read"]
