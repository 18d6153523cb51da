"""Writing a config."""

import os
from pathlib import Path

from stcli.api.command import command
from stcli.api.result import Result
from stcli.errors import InputError
from stcli.nightly.template import config_text
from stcli.options.running import Overwriting


@command
def init(config: str | os.PathLike[str] = "stcli.toml", *, files: Overwriting) -> Result:
    """Write a commented config for `run`, and make its inbox."""
    path = Path(config) / "stcli.toml" if Path(config).is_dir() else Path(config)
    if path.exists() and not files.overwrite:
        raise InputError(f"{path} exists. Name another file, or give --overwrite.")
    (path.parent / "inbox").mkdir(parents=True, exist_ok=True)
    path.write_text(config_text(), "utf-8")
    return Result({"file": str(path), "inbox": str(path.parent / "inbox")})
