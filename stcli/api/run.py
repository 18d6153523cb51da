"""The scheduled run."""

import contextlib
import os
import time
from pathlib import Path
from typing import Any

import stcli
from stcli import notes
from stcli.analysis.window import Window
from stcli.api.command import command, explain_os_error
from stcli.api.result import Result
from stcli.errors import StcliError
from stcli.machine import Machine
from stcli.nightly.config import Config, load_config
from stcli.nightly.job import Job
from stcli.options.common import Common, Distributed, Period
from stcli.options.reading import Parsing
from stcli.options.running import Running, UntilNow
from stcli.privacy.exclusions import Exclusions
from stcli.privacy.results import withhold_names
from stcli.store.folder import Store
from stcli.store.transaction import changing, locked
from stcli.streaming.journal import Journal
from stcli.units import show_time, to_seconds

SET_ASIDE = 4
_FILE_LISTS = ("added", "waiting", "set_aside")


@command
def run(
    config: str | os.PathLike[str] = "stcli.toml",
    *,
    running: Running,
    period: UntilNow,
    common: Distributed,
) -> Result:
    """Read the inboxes, build, propagate, trace and report, as a config file says.

    Options given here override the file's. The summary and the log hold no ids. The summary's
    `exit_code` is 4 if a file was set aside, and else 0.
    """
    loaded = load_config(Path(config), {**running.given, **period.given, **common.given})
    running, common = loaded.get(Running), loaded.get(Distributed)
    notes.log.debug("", extra={"log_format": running.log_format})
    machine, root = Machine.of(common), common.root
    with locked(root, create=True, patience=running.wait), notes.discreet():
        started, period = time.time(), UntilNow.of(loaded.get(Period).given)
        end = (
            to_seconds(period.as_of, loaded.get(Parsing).timezone) if period.as_of else int(started)
        )
        job = Job(loaded, Window(end - period.window, end), machine)
        with notes.collecting() as warnings:
            try:
                with (
                    changing(root) as store,
                    machine.distributed(common.cluster, store.scratch) as workers,
                ):
                    job.compute(store, workers)
                Journal(root).purge(Exclusions.of(store))
                _publish(job, loaded)
            except (StcliError, OSError) as cause:
                error = cause if isinstance(cause, StcliError) else explain_os_error(cause)
                message = notes.masked(error.message)
                with contextlib.suppress(
                    StcliError, OSError
                ):  # The store itself may be the trouble.
                    _record(
                        root, _account(job, started, warnings, error.exit_code) | {"error": message}
                    )
                raise type(error)(message) from None
        account = _account(job, started, warnings, SET_ASIDE if job.intake.set_aside else 0)
        _record(root, account)
        summary = account | {name: list(map(_masked, account[name])) for name in _FILE_LISTS}
        exposures = Store(root).open("exposures").read
    notes.log.info("The run is complete.", extra={"fields": {"summary": summary}})
    return Result(
        summary | {"store": str(root), "log_format": running.log_format}, {"exposures": exposures}
    )


def _publish(job: Job, config: Config) -> None:
    """Write the report and the exports. One that fails does not hold up the others."""
    shared = {**config.get(Common).given, "timezone": config.get(Parsing).given.get("timezone")}
    calls = [(stcli.export, each) for each in config.exports()]
    if "report" not in config.get(Running).skip:
        calls.insert(0, (stcli.write_report, config.sections["report"][0]))
    failures = []
    with job.step("publish"):
        job.summary["outputs"] = []
        for function, arguments in calls:
            window = {"as_of": show_time(job.window.end), **config.get(Period).given}
            more = window if arguments.get("format") == "vectors" else {}
            try:
                job.summary["outputs"].append(
                    function(**arguments, **shared, **more).summary["file"]
                )
            except StcliError as error:
                failures.append(f"{arguments['output']} was not written. {error.message}")
    if failures:
        raise StcliError(" ".join(failures))


def _account(job: Job, started: float, warnings: list[str], exit_code: int) -> dict[str, Any]:
    intake = job.intake
    added = [
        {"file": record["file"]}
        | {name: record[name] for name in ("kind", "status", "rows", "kept")}
        for records in intake.added.values()
        for record in records
    ]
    return (
        {"started_at": show_time(int(started)), "finished_at": show_time(int(time.time()))}
        | {"exit_code": exit_code, "error": None, **job.window.summary()}
        | {"added": added, "unchanged": intake.unchanged, "passed_over": intake.passed_over}
        | {"waiting": intake.waiting, "set_aside": intake.set_aside}
        | job.summary
        | {"timings_s": job.timings, "warnings": list(warnings)}
    )


def _masked(entry: dict[str, Any]) -> dict[str, Any]:
    return {k: notes.masked(v) if isinstance(v, str) else v for k, v in entry.items()}


def _record(root: Path, account: dict[str, Any]) -> None:
    with changing(root) as store:
        store.manifest["last_run"] = account
        withhold_names(store)
        if not account["error"]:
            store.manifest["last_success"] = account["finished_at"]
