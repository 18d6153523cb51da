"""Contact tracing: from logs to contacts, exposures and reachability.

There is a function for each command, whose keyword arguments are the command's options. Whatever
`__all__` does not list is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from stcli.errors import InputError, StcliError, StoreBusyError, StoreError

if TYPE_CHECKING:
    from stcli.api.choosing import choose_checkpoints, find_spreaders
    from stcli.api.contacts import build_contacts, list_inputs, remove_inputs
    from stcli.api.demo import demo
    from stcli.api.evaluate import evaluate
    from stcli.api.explain import explain
    from stcli.api.export import export
    from stcli.api.forget import forget
    from stcli.api.generate import generate
    from stcli.api.init import init
    from stcli.api.propagate import propagate
    from stcli.api.reachability import reachability
    from stcli.api.report import write_report
    from stcli.api.result import Result
    from stcli.api.run import run
    from stcli.api.simulate import simulate
    from stcli.api.sql import sql
    from stcli.api.status import status
    from stcli.api.stream import stream
    from stcli.api.summary import summarize_contacts
    from stcli.api.symptoms import scores_from_symptoms
    from stcli.api.trace import trace

__version__ = "0.1.0"
__all__ = [
    "InputError",
    "Result",
    "StcliError",
    "StoreBusyError",
    "StoreError",
    "build_contacts",
    "choose_checkpoints",
    "demo",
    "evaluate",
    "explain",
    "export",
    "find_spreaders",
    "forget",
    "generate",
    "init",
    "list_inputs",
    "propagate",
    "reachability",
    "remove_inputs",
    "run",
    "scores_from_symptoms",
    "simulate",
    "sql",
    "status",
    "stream",
    "summarize_contacts",
    "trace",
    "write_report",
]

# Functions are imported on first use, so that `stcli --help` need not load numba or Arrow. Each
# is in the module of its own name unless it is listed here.
_MODULES = {
    "Result": "result",
    "find_spreaders": "choosing",
    "choose_checkpoints": "choosing",
    "scores_from_symptoms": "symptoms",
    "write_report": "report",
    "build_contacts": "contacts",
    "list_inputs": "contacts",
    "remove_inputs": "contacts",
    "summarize_contacts": "summary",
}


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'stcli' has no attribute {name!r}")
    return getattr(import_module(f"stcli.api.{_MODULES.get(name, name)}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
