"""A Parquet file that is written a part at a time, as batches of items are finished."""

from pathlib import Path

import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq


class ParquetDraft:
    def __init__(self, file: Path, schema: pl.Schema, row_group: int) -> None:
        self._file, self._schema, self._row_group = file, schema, row_group
        self._sink = pa.OSFile(str(file), "wb")
        self._writer = pq.ParquetWriter(
            self._sink,
            schema.to_frame().to_arrow().schema,
            # Fractions seldom repeat, so looking for repeats among them is wasted time.
            use_dictionary=[name for name, kind in schema.items() if not kind.is_float()],
            store_schema=False,  # so that readers see the same types as in DuckDB's files
        )

    def append(self, rows: pl.DataFrame) -> None:
        typed = rows.select(self._schema.names()).cast(self._schema)
        self._writer.write_table(typed.to_arrow(), self._row_group)

    def finish(self) -> Path:
        try:
            self._writer.close()
        finally:
            self._sink.close()
        return self._file
