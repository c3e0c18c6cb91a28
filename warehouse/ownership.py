"""A PostgreSQL schema belongs to one warehouse, and is never overwritten with older results."""

import socket
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

import pyarrow.parquet as pq

_BOOT_ID = Path("/proc/sys/kernel/random/boot_id")  # Linux only


class WarehouseIdentity(NamedTuple):
    """Where a warehouse is, which is the only thing that distinguishes it from a copy."""

    host: str
    path: str
    inode: str
    # Format 2 recorded neither of these.
    device: str | None = None
    boot: str | None = None  # of the running kernel, which its containers share

    @classmethod
    def of(cls, root: Path) -> "WarehouseIdentity":
        status, boot = root.stat(), ""
        with suppress(OSError):
            boot = _BOOT_ID.read_text().strip()
        host, path = socket.gethostname(), str(root.resolve())
        return cls(host, path, str(status.st_ino), str(status.st_dev), boot)

    def is_same(self, other: "WarehouseIdentity") -> bool:
        """A folder keeps its path when restored, and its inode when renamed or in a container.

        A snapshot of its disk has that inode too, but on another device or another machine.
        """
        if (self.host, self.path) == (other.host, other.path):
            return True
        if self.device is None or other.device is None:
            return self.inode == other.inode
        on_one_machine = self.host == other.host or bool(self.boot and self.boot == other.boot)
        return on_one_machine and (self.device, self.inode) == (other.device, other.inode)


class SchemaContents(NamedTuple):
    """The run and the warehouse that a schema's tables came from."""

    run_id: int
    started_at: datetime | None
    place: WarehouseIdentity | None  # format 1 recorded none


def reason_to_refuse(
    contents: SchemaContents, place: WarehouseIdentity, folder: Path
) -> str | None:
    """Why the tables in `folder`, of the warehouse at `place`, may not replace the schema's."""
    if contents.place and not contents.place.is_same(place):
        return f"belongs to the warehouse {contents.place.path} on {contents.place.host}"
    # Run numbers repeat in a rebuilt or restored warehouse. Start times do not.
    with (folder / "runs.parquet").open("rb") as file:
        runs = pq.ParquetFile(file).read(["run_id", "started_at"]).to_pylist()
    if {"run_id": contents.run_id, "started_at": contents.started_at} in runs:
        return None
    when = f" of {contents.started_at:%Y-%m-%d %H:%M} UTC" if contents.started_at else ""
    return (
        f"holds run {contents.run_id}{when}, which is not in this warehouse's history: "
        "this is an older copy, a restored backup or another warehouse"
    )
