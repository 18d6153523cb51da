"""Explaining one person's exposure."""

import pyarrow as pa
import pyarrow.compute as pc

from stcli.analysis.contributions import explain_chance
from stcli.analysis.explanation import Explainer
from stcli.analysis.scores import stored_scores
from stcli.analysis.study import Study
from stcli.analysis.window import Window
from stcli.api.command import command, records
from stcli.api.result import Result
from stcli.machine import Machine
from stcli.options.common import Common
from stcli.options.reading import Zone, required_id
from stcli.store.folder import Store
from stcli.units import UNLIMITED


@command
def explain(person: str, *, zone: Zone, common: Common) -> Result:
    """Say why a person has the exposure that `propagate` last gave them."""
    store, threads, person = Store(common.root), Machine.of(common).workers(), required_id(person)
    file = store.open("exposures")
    method, settings = file.stamp["summary"]["method"], file.stamp["summary"]["settings"]
    ttl, reports = settings["score_ttl_s"], stored_scores(store, threads)
    study = Study.of(store, reports, Window.stamped(file.stamp), UNLIMITED if ttl is None else ttl)
    code, exposures = study.people.find(person), file.read()
    rows = exposures.filter(pc.equal(exposures["person"], person))
    if not len(rows):  # They are in the inputs, but have neither a contact nor a score.
        unlisted = {"person": person, "exposure": 0.0, "own_score": 0.0}
        rows = pa.Table.from_pylist([unlisted], exposures.schema)
    row = rows.to_pylist()[0]
    if method == "mean-field":
        found = explain_chance(study, settings, row, code, zone.timezone, threads)
    else:
        found = Explainer(study, reports, settings, zone.timezone, threads).explain(row, code)
    summary = (
        records(rows)[0]
        | study.window.summary()
        | {
            "method": method,
            "reason": found.reason,
            "explanation": "\n".join(found.sentences),
            "chain": found.chain,
            "against_time": found.against_time,
            "contributions": found.contributions,
        }
    )
    return Result(summary, {"contacts": pa.Table.from_pylist(found.chain or found.contributions)})
