"""Keep the location of each row of a file that is read with `--location-column none`."""

from schemas.inputs import InputKind
from schemas.tables.inputs import POOLED_KINDS, POOLED_LOCATION
from tasks.ingest.header_names import matches
from tasks.ingest.table import Chunk


def keep_pooled_location(chunk: Chunk, kind: InputKind) -> None:
    """Add `pooled_location` to the chunk's values, if a column of locations is not in use."""
    if kind.name not in POOLED_KINDS or "location" in chunk.headers:
        return
    ranks = {
        header: match.rank
        for header in chunk.unused
        if (match := matches(header, kind).get("location"))
    }
    if ranks:
        places = chunk.text(min(ranks, key=ranks.__getitem__))
        chunk.values = chunk.values.with_columns(places.alias(POOLED_LOCATION.name))
