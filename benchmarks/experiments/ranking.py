import matplotlib.pyplot as plt

import stcli
from benchmarks.experiments.graphs import Lab, print_table


def _town(lab: Lab):
    stcli.generate(
        "scans", population=10_000, rows=1_000_000, output=lab.output / "town", overwrite=True
    )
    stcli.build_contacts(lab.output / "town" / "scans.csv", store=lab.output / "town" / "store")
    return lab.output / "town" / "store"


def ranking(lab: Lab) -> None:
    """AUC for undetected infections, and mean-field's gain over minutes with known cases"""
    stores = {name: lab.store(name) for name in ("InVS15", "Thiers13", "hospital")} | {
        "town": _town(lab)
    }
    found = {
        (name, truth): {
            each["method"]: each
            for each in stcli.evaluate(
                store=store,
                runs=60 if name == "town" else 1500,
                true_reproduction_number=truth,
                seed=1,
            ).summary["methods"]
        }
        for name, store in stores.items()
        for truth in (2.5, 1.25, 5)
        if store
    }
    names, methods = [name for name in stores if stores[name]], list(found["town", 2.5])
    print_table(
        ["AUC", *names], ([m, *(f"{found[n, 2.5][m]['auc']:.3f}" for n in names)] for m in methods)
    )
    print()
    rows = []
    for truth, label in ((2.5, "as assumed"), (1.25, "half"), (5, "twice")):
        gains = [found[name, truth]["mean-field"] for name in names]
        cells = [
            f"{g['auc_gain']:.3f} ± {g['auc_gain_interval'][1] - g['auc_gain']:.3f}" for g in gains
        ]
        rows.append([label, *cells, f"{sum(g['auc_gain'] for g in gains) / len(gains):.3f}"])
    print_table(["gain, if the true R is", *names, "mean"], rows)
    figure, axis = plt.subplots(figsize=(7, 3.6), layout="constrained")
    for name in names:
        axis.plot([found[name, 2.5][method]["auc"] for method in methods], methods, "o", label=name)
    axis.set(xlabel="AUC for undetected infections")
    axis.grid(axis="y", alpha=0.3)
    figure.legend(loc="outside right upper")
    figure.savefig(lab.output / "ranking.png", dpi=80)
