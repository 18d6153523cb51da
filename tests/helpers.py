"""Small builders and readers that the tests share. Times count seconds from T0."""

import contextlib
import io
import json
import os
import re
import shlex
import subprocess
import sys
from datetime import UTC, datetime
from pathlib import Path
from typing import NamedTuple

import pyarrow as pa
import pytest

import stcli
from stcli.cli.tree import Branch

ROOT = Path(__file__).parent.parent
SAMPLE = ROOT / "sample_data"
PUBLIC_DATA = Path(os.environ.get("STCLI_PUBLIC_DATA", ROOT.parent / "shared" / "data"))
T0 = 1_700_006_400  # 2023-11-15, at midnight.
HOUR, DAY = 3600, 86_400


def public(name):
    if not (PUBLIC_DATA / name).exists():
        pytest.skip("the public data sets are not here")
    return PUBLIC_DATA / name


def blocks(page, language):
    return re.findall(rf"(?ms)^```{language}\n(.*?)^```", (ROOT / page).read_text())


def iso(seconds):
    return datetime.fromtimestamp(T0 + seconds, UTC).isoformat().replace("+00:00", "Z")


def seconds(moment):
    return None if moment is None else int(moment.timestamp()) - T0


def table(columns, rows):
    names = columns.split()
    data = {name: [row[i] for row in rows] for i, name in enumerate(names)}
    for name in {"time", "start", "end"} & set(names):
        shifted = [None if each is None else T0 + each for each in data[name]]
        data[name] = pa.array(shifted, pa.timestamp("s", "UTC"))
    return pa.table(data)


def write(name, content):
    path = Path(name)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def csv_text(columns, rows):
    timed = [name in ("time", "start", "end") for name in columns.split()]
    lines = [[iso(v) if t else str(v) for v, t in zip(row, timed, strict=True)] for row in rows]
    return "".join(",".join(line) + "\n" for line in [columns.split(), *lines])


def build(files, **options):
    """A fresh store in which every episode counts."""
    return stcli.build_contacts(files, **{"min_duration": 0, "replace": True, **options})


def build_intervals(rows, **options):
    return build(table("person other start end", rows), **options)


def episodes(result):
    return [
        (row["person_a"], row["person_b"], seconds(row["started_at"]), seconds(row["ended_at"]))
        for row in result.table.to_pylist()
    ]


def column(result, name, of=None):
    rows = (result.tables[of] if of else result.table).to_pylist()
    return {row["person"]: row[name] for row in rows}


def warned(result, text):
    return any(text in warning for warning in result.warnings)


class Run(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


def cli(line, code=0):
    """Run a command line in this process."""
    out, err = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):  # noqa: SIM117
        with pytest.raises(SystemExit) as ended:
            Branch().main(shlex.split(line), prog_name="stcli")
    assert (ended.value.code or 0) == code, err.getvalue()
    return Run(code, out.getvalue(), err.getvalue())


def start(line, before="", **options):
    """Start the program itself, after running the Python in `before`."""
    program = f"{before}\nfrom stcli.cli.main import main\nmain()"
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "stdin": subprocess.PIPE}
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    command = [sys.executable, "-c", program, *shlex.split(line)]
    return subprocess.Popen(command, text=True, env=environment, **(pipes | options))


def process(line, stdin="", before=""):
    child = start(line, before)
    out, err = child.communicate(stdin, timeout=300)
    return Run(child.returncode, out, err)


def snapshot(folder="stcli-store"):
    files = (path for path in Path(folder).rglob("*") if path.is_file() and path.name != ".lock")
    return {str(path): path.read_bytes() for path in files}
