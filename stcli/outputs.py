"""Writes the user's own files: whole or not at all, and readable by their owner alone."""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv as arrow_csv
import pyarrow.parquet as pq

from stcli.columns import flat
from stcli.errors import InputError
from stcli.scratch import scratch_folder
from stcli.text import without_formulas


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A temporary path that takes the place of `path` if all goes well."""
    if path.is_dir():
        raise InputError(f"{path} is a folder. Name a file.")
    if path.exists() and not path.is_file():  # Such as /dev/stdout, which must not be replaced.
        yield path
        return
    path.parent.mkdir(parents=True, exist_ok=True)
    with scratch_folder(path.parent, "output") as folder:
        yield (draft := folder / path.name)
        draft.chmod(0o600)
        os.replace(draft, path)


def with_iso_times(table: pa.Table) -> pa.Table:
    """Times as ISO 8601 text in their own zone. Each distinct time is formatted once."""
    for index, field in enumerate(table.schema):
        if pa.types.is_timestamp(field.type):
            times = flat(table.column(index)).cast(pa.timestamp("s", field.type.tz), safe=False)
            encoded = times.dictionary_encode()
            if field.type.tz in ("UTC", None):
                text = pc.replace_substring(encoded.dictionary.cast(pa.string()), " ", "T")
            else:
                text = pc.strftime(encoded.dictionary, "%Y-%m-%dT%H:%M:%S%Ez")
            table = table.set_column(index, field.name, text.take(encoded.indices))
    return table


def write_csv(path: Path, parts: Iterable[pa.Table], *, trusted: bool = False) -> int:
    """`trusted` text is our own, and needs neither quotes nor a guard against formulas."""
    rows = 0
    with path.open("wb") as file:
        for index, table in enumerate(parts):
            if trusted and not index:
                file.write(",".join(table.column_names).encode() + b"\n")
            options = arrow_csv.WriteOptions(
                include_header=not index and not trusted,
                batch_size=1 << 14,
                quoting_style="none" if trusted else "needed",
            )
            arrow_csv.write_csv(
                with_iso_times(table if trusted else without_formulas(table)), file, options
            )
            rows += len(table)
    return rows


def write_parquet(path: Path, parts: Iterable[pa.Table]) -> int:
    rows, writer = 0, None
    with path.open("wb") as file:
        for table in parts:
            writer = writer or pq.ParquetWriter(file, table.schema)
            writer.write_table(table)
            rows += len(table)
        if writer:
            writer.close()
    return rows
