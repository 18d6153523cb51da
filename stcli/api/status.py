"""The state of the store and of its last run."""

import time
from datetime import datetime

import pyarrow as pa

from stcli.api.command import command
from stcli.api.result import Result
from stcli.options.common import Common
from stcli.options.running import Health
from stcli.store.folder import Store
from stcli.units import UNLIMITED, show_time

OVERDUE = 5


@command
def status(*, health: Health, common: Common) -> Result:
    """Describe the last run and the store's tables. `exit_code` is 5 if a run is overdue."""
    store = Store(common.root)
    manifest, success = store.manifest, store.manifest["last_success"]
    age = (
        max(0, int(time.time() - datetime.fromisoformat(success).timestamp())) if success else None
    )
    overdue = health.max_age != UNLIMITED and (age is None or age > health.max_age)
    tables = [
        {"table": name, "made_at": store.stamp(name)["made_at"], "current": store.is_current(name)}
        for name in store.results()
    ]
    summary = {
        "store": str(common.root),
        "format": manifest["format"],
        "inputs": len(manifest["inputs"]),
        "retained_from": manifest["cutoff"] and show_time(manifest["cutoff"]),
        "tables": tables,
        "last_run": manifest["last_run"],
        "last_success_at": success,
        "age_s": age,
        "exit_code": OVERDUE if overdue else 0,
    }
    return Result(summary, {"tables": pa.Table.from_pylist(tables)})
