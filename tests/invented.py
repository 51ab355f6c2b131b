"""Results folders made from invented traces, whose verdicts and plots are known beforehand."""

import math
from pathlib import Path

from pnbench.results.format import CaseRecord, Manifest, Reference, RunRecord
from pnbench.results.reading import Results
from pnbench.results.store import Store

LINEAR = [10.0**-k for k in range(9)]
QUADRATIC = [1, 1e-1, 1e-2, 1e-4, 1e-8]


def run(label, gaps=LINEAR, seconds=1.0, status="converged", dataset="paper", variant="", **more):
    return {
        "label": label,
        "gaps": gaps,
        "seconds": seconds,
        "status": status,
        "dataset": dataset,
        "variant": variant,
        **more,
    }


def results_of(runs, accuracy=1e-12, complete=True, **config):
    cases, records, traces = {}, [], []
    with Store(Path("out")) as store:
        for index, one in enumerate(runs):
            key = f"{one['dataset']}/{one['variant']}"
            cases[key] = CaseRecord(
                dataset=one["dataset"],
                source=one["dataset"],
                sliced_from=None,
                generated=False,
                group=one["variant"],
                variant=one["variant"],
                data={"generate": {"redraw": True}} if one.get("redrawn") else {},
                data_hash="0" * 64,
                problem={},
                weights={},
                metric="gap",
                tolerances=[1e-4, 1e-8],
                facts={"samples": one.get("samples", 10)},
                reference=Reference(1.0, 1 - accuracy, "none"),
            )
            last = max(len(one["gaps"]) - 1, 1)
            rows = [
                dict.fromkeys(("iterations", "evaluations", "passes"), k)
                | {"inner_iterations": 0, "seconds": one["seconds"] * k / last, "nonzeros": 1}
                | ({"evaluations": math.nan} if one.get("sampled") else {})
                | {"objective": 1 + gap, "residual": gap, "gap": gap}
                | ({"step_length": one["steps"][k - 1]} if k and "steps" in one else {})
                | ({"dennis_more": one["ratios"][k - 1]} if k and "ratios" in one else {})
                for k, gap in enumerate(one["gaps"])
            ]
            record = RunRecord(
                **{name: one[name] for name in ("dataset", "variant", "label", "status")},
                case=key,
                solver=one.get("solver", one["label"]),
                series=one["label"],
                searched=None,
                options={},
                repetition=sum(r.case == key and r.label == one["label"] for r in records),
                sampled=one.get("sampled", False),
                random=one.get("random", False),
                disturbed=one.get("disturbed", False),
                lost_seconds=one.get("lost", []),
                reason=one.get("reason", ""),
                machine={"host": one.get("host", "a"), "cpu": "cpu"},
            )
            records.append(store.save(f"run-{index}.0", record, rows, None))
            traces.append(rows)
        machine = {"cpu": "cpu", "cores": 2, "system": "system", "blas": ["blas"]}
        about = {
            "name": "invented",
            "created": "",
            "complete": complete,
            "pnbench": "0",
            "commit": None,
        }
        manifest = Manifest(
            **about,
            packages={},
            machine=machine,
            threads=1,
            config={"perturb": False} | config,
            cases=cases,
            runs=records,
        )
        store.publish(manifest, traces)
    return Results(Path("out"))
