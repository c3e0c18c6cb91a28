"""Whose a PostgreSQL schema is. It belongs to one warehouse, and never goes back in time."""

import socket
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

import pyarrow.parquet as pq


class Place(NamedTuple):
    """Where a warehouse is: all that tells it from a fresh copy."""

    host: str
    path: str
    inode: str

    @classmethod
    def of(cls, root: Path) -> "Place":
        return cls(socket.gethostname(), str(root.resolve()), str(root.stat().st_ino))

    def is_same(self, other: "Place") -> bool:
        # A folder keeps its inode when renamed or mounted in a container, and its path when
        # restored. A copy keeps neither.
        return self.inode == other.inode or (self.host, self.path) == (other.host, other.path)


class Holder(NamedTuple):
    """What a schema says of the publication that it holds."""

    run_id: int
    started_at: datetime | None
    place: Place | None  # format 1 recorded none


def objection(holder: Holder, place: Place, folder: Path) -> str | None:
    """Why the tables in `folder`, of the warehouse at `place`, may not replace the holder's."""
    if holder.place and not holder.place.is_same(place):
        return f"belongs to the warehouse {holder.place.path} on {holder.place.host}"
    # Run numbers repeat in a rebuilt or restored warehouse. A start, to the microsecond, does not.
    with (folder / "runs.parquet").open("rb") as file:
        runs = pq.ParquetFile(file).read(["run_id", "started_at"]).to_pylist()
    if {"run_id": holder.run_id, "started_at": holder.started_at} in runs:
        return None
    when = f" of {holder.started_at:%Y-%m-%d %H:%M} UTC" if holder.started_at else ""
    return (
        f"holds run {holder.run_id}{when}, which is not in this warehouse's history: "
        "this is an older copy, a restored backup or another warehouse"
    )
