"""The papers' experiments on data that resemble a set which is not at hand."""

from dataclasses import replace
from typing import Any

from pnbench.planning.config import ConfigFile

#: A `path` is looked for in PNBENCH_DATA.
STAND_INS: dict[str, dict[str, Any]] = {
    "rcv1": {"path": "rcv1_slice12938.binary.svm.bz2", "label": "RCV1 slice"},
    # The collection scales gisette's columns to [−1, 1] too.
    "gisette": {
        "path": "mnist49_products_6000x5000.npz",
        "label": "MNIST products (generated)",
        "normalize": "signed-range",
        "repetitions": 3,
    },
    "cifar10": {
        "path": "cifar10_train_first4000.npz",
        "test": "cifar10_test_first1000.npz",
        "label": "CIFAR-10 slice",
    },
}
# On gisette's shape the slowest rivals would take hours. A run that is cut is still a lower bound.
_MOST_SECONDS = 60.0


def substituted(file: ConfigFile) -> ConfigFile | None:
    """Return the config with stand-ins alone, each under the settings of the set it stands for."""
    config = file.config
    datasets = [
        {key: value for key, value in entry.items() if key != "name"} | STAND_INS[entry["name"]]
        for entry in config.datasets
        if entry.get("name") in STAND_INS
    ]
    for entry in datasets:
        entry["repetitions"] = min(entry.get("repetitions", config.repetitions), config.repetitions)
    variants = []
    for variant in config.variants:
        only = [STAND_INS[name]["label"] for name in variant.only or [] if name in STAND_INS]
        if only or not variant.only:
            stop = {key: value for key, value in variant.stop.items() if key != "max_seconds"}
            variants.append(variant.model_copy(update={"only": only or None, "stop": stop}))
    seconds = min(config.stop.max_seconds, _MOST_SECONDS)
    changes: dict[str, Any] = {"datasets": datasets, "variants": variants}
    changes["stop"] = config.stop.model_copy(update={"max_seconds": seconds})
    changed = config.model_copy(update=changes)
    # Figures and claims may name the variants that have gone.
    document = replace(file.document, outdated=frozenset(("figures", "tables", "claims")))
    return replace(file, config=changed, document=document) if datasets else None
