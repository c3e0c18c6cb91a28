"""From bytes to cells: find the files to read, and open each as a grid of cells.

`sources` turns the user's arguments into files. `detect` tells a file's format from its content
and opens it with that format's module. Every format gives a `Grid`, which is all that later steps
see.
"""

from tasks.ingest.formats.sources import Source, find_source, find_sources, looks_like_input

__all__ = ["Source", "find_source", "find_sources", "looks_like_input"]
