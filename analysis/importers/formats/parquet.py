"""Parquet tables."""

from typing import Any

import numpy as np

from ...core.dataset import Dataset
from ...core.errors import InputError
from ..file_format import FileFormat, Source, reading_as
from ..limits import check_limit
from ..options import ReadLog
from ..variables import Variable, read_variables

_CELL_BYTES = 16


def _read(source: Source, log: ReadLog) -> list[Dataset]:
    import pyarrow as pa
    from pyarrow import parquet

    with reading_as("Parquet file"), source.open() as stream:
        file = parquet.ParquetFile(stream)
        schema, metadata = file.schema_arrow, file.metadata
        if "time" in schema.names and any(name.startswith("raw.") for name in schema.names):
            raise InputError("It is one instrument's part of a recorded run. Open the run's folder.")
        check_limit(len(schema), "columns")
        unpacked = sum(metadata.row_group(index).total_byte_size for index in range(metadata.num_row_groups))
        log.reserve(unpacked + _CELL_BYTES * metadata.num_rows * len(schema))
        plain = [field.name for field in schema if not pa.types.is_nested(field.type)]
        # As a dictionary, a text that fills a million rows is held once.
        table = parquet.ParquetFile(stream, read_dictionary=plain).read(plain)
        variables = [
            Variable(
                (), field.name, _array(column), {k.decode(): v for k, v in (field.metadata or {}).items()}
            )
            for field, column in zip(table.schema, table.columns, strict=True)
        ]
    left_out = [name for name in schema.names if name not in plain]
    return read_variables(variables, source.name, log, left_out)


def _array(column: Any) -> Any:
    import pyarrow as pa

    if pa.types.is_decimal(column.type) or (pa.types.is_boolean(column.type) and column.null_count):
        column = column.cast(pa.float64())
    elif pa.types.is_time(column.type):
        column = column.cast(pa.string())
    return np.asarray(column.to_numpy())


PARQUET = FileFormat("Parquet", (".parquet", ".pq"), lambda source: source.head.startswith(b"PAR1"), _read)
