"""The configs that test the theorems."""

from pathlib import Path

import pandas as pd
import pytest

from pnbench.planning.config import load_config, shipped_configs

pytestmark = pytest.mark.slow


def verdicts_on(cli, paper, *datasets):
    chosen = [word for name in datasets for word in ("--dataset", name)]
    assert cli("run", f"{paper}/theory", *chosen, "--out", "out").returncode == 0
    assert list(Path("out/figures").glob("*.png"))
    table = pd.read_csv("out/verdicts.csv")
    return table[table["where"] != "our check"].set_index("where").verdict.to_dict(), table


@pytest.mark.parametrize(
    ("paper", "dataset"),
    [("irpn", "generated 100×300"), ("lhac", "generated 100×300"), ("pnopt", "generated 200×8")],
)
def test_the_true_theorems_hold_on_generated_data(cli, paper, dataset):
    found, _ = verdicts_on(cli, paper, dataset)
    assert len(found) >= 3
    assert set(found.values()) == {"reproduced"}


def test_opdas_theorems_fail_as_printed_and_not_as_remark_4_has_it(cli):
    _, table = verdicts_on(cli, "opda", "two samples", "eight samples")
    found = {
        (row.where.partition(",")[0], "Remark 4" in row.claim): row.verdict
        for row in table.itertuples()
    }
    assert found == {
        ("Theorem 16", False): "not reproduced",
        ("Theorem 20", False): "not reproduced",
        ("Theorem 16", True): "reproduced",
        ("Theorem 20", True): "reproduced",
        ("our check", False): "reproduced",
    }


def test_every_check_of_a_theorem_has_a_control_and_can_fail():
    claims = [c for name in shipped_configs() for c in load_config(name).config.claims]
    theorems = [claim for claim in claims if claim.is_theorem]
    assert len(theorems) > 20
    assert [c.says for c in theorems if c.caveat or not c.check.control] == []
