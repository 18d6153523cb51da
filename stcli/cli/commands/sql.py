from typing import Any

from stcli.cli import show
from stcli.cli.command import Argument, Command
from stcli.options.common import Common


def _rows(result: Any) -> list[dict[str, Any]]:
    from stcli.api.command import records

    return records(result.table)


def _show(result: Any) -> None:
    # Exact values, as text: a query's result is not a summary.
    rows = [{k: None if v is None else str(v) for k, v in row.items()} for row in _rows(result)]
    show.table(rows or [dict.fromkeys(result.summary["columns"])], indent=0)


COMMAND = Command(
    "sql",
    "Query the store's tables with DuckDB SQL.",
    'stcli sql "SELECT person, exposure, source FROM exposures WHERE hops > 1 LIMIT 5"',
    (Common,),
    _show,
    Argument("query", "QUERY", "For example, SHOW TABLES."),
    more_json=lambda result: {"rows": _rows(result)},
)
