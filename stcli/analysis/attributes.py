"""Reads `--people`: a row per person, with any columns of text."""

from collections.abc import Iterable
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from stcli.errors import InputError
from stcli.notes import examples
from stcli.readers.plan import EXTRA
from stcli.readers.read import Reader


def read_attributes(reader: Reader, given: Iterable[Any]) -> pa.Table | None:
    parts = []
    for source in reader.sources(given):
        for chunk in reader.open(source, ["people"]).chunks():
            columns = {"person": chunk.names["person"].take(chunk.columns.pop("person"))}
            for role, cells in chunk.columns.items():
                columns.setdefault(role.removeprefix(EXTRA), pa.array(cells, pa.string()))
            parts.append(pa.table(columns))
    if not parts:
        return None
    table = pa.concat_tables(parts, promote_options="default")
    table = table.group_by(table.column_names, use_threads=False).aggregate([])
    counts = pc.value_counts(table["person"])
    if len(twice := counts.field(0).filter(pc.greater(counts.field(1), 1))):
        message = "--people describes some people twice, differently. Keep one row for each."
        raise InputError(message, examples(twice[:4].to_pylist()))
    return pa.table({name: table[name].fill_null("") for name in table.column_names})
