"""Labels name runs, and have no part in them."""

from pathlib import Path

import pytest
from helpers import summary, write_config

GENERATED = {"generate": {"samples": 60, "features": 10}}
SEARCH = {"option": "memory", "values": [2, 5]}


def study(cli, *solvers, **changes):
    entries = [{"name": "lhac", "label": label, **options} for label, options in solvers]
    config = write_config(solvers=entries, repetitions=2, **changes)
    return cli("run", config, "--out", "out", "--no-figures").stdout


@pytest.mark.parametrize("options", [{}, {"memory": [3, 4]}, {"search": SEARCH}])
@pytest.mark.parametrize("race", [False, True])
def test_a_new_label_reruns_nothing(cli, options, race):
    study(cli, ("A", options), ("B", {"memory": 9}), race=race)
    before = summary("out")
    changes = {"datasets": [GENERATED | {"label": "x"}], "variants": [{"label": "v"}], "race": race}
    for first, second in ("Ours", "B"), ("B", "Ours"):
        assert " ran" not in study(cli, (first, options), (second, {"memory": 9}), **changes)
        assert summary("out").seconds.tolist() == before.seconds.tolist()
        assert summary("out").label[0].startswith(first)
    assert cli("figures", "out").returncode == 0


def test_two_labels_with_the_same_settings_have_runs_of_their_own(cli):
    study(cli, ("A", {}))
    assert "2 ran, 2 reused" in study(cli, ("twin", {}), ("A", {}))
    times = summary("out").seconds.tolist()
    assert "4 reused" in study(cli, ("B", {}), ("C", {}))
    assert summary("out").seconds.tolist() == times


def test_a_relabelled_run_keeps_its_solution(cli):
    changes = {
        "problem": {"type": "multitask", "group": 0.05},
        "datasets": [{"name": "digits", "rows": 100, "normalize": "max"}],
        "figures": [{"name": "w", "kind": "weights"}],
        "stop": {"tolerances": [1e-2]},
    }
    for label in "AB":
        config = write_config(solvers=[{"name": "fista", "label": label}], **changes)
        result = cli("run", config, "--out", "out")
    assert "1 reused" in result.stdout
    assert ",B,0,0," in Path("out/figures/w.csv").read_text()
