"""The labels that the shipped configs had at release 0.2.0 keep their meaning."""

from pathlib import Path

import pytest
from helpers import write_config

import pnbench
from pnbench.planning.config import load_config
from pnbench.planning.plan import plan_runs

THEOREM_16 = {"step": 0.025, "batch_size": 1, "epoch_length": 100, "sampling": "independent"}
FORMER = [
    ("irpn/table2", "FISTA (as published)", {"step_scale": 0.25, "momentum": "lagged"}),
    ("irpn/table2", "FISTA (as printed)", {}),
    ("irpn/table4", "SpaRSA (as published)", {"spectral": "alternating"}),
    ("lhac/figure1", "QUIC (as published)", {"sweep_rule": "published"}),
    ("lhac/figure2", "LHAC", {}),
    ("pnopt/figure2", "PNOPT L-BFGS (as published)", {"normalise_first_step": True}),
    ("opda/theory", "OPDA-FM", THEOREM_16),
    ("opda/theory", "OPDA-FM (our repair)", THEOREM_16),
    ("opda/figure6", "OPDA-SGD", {"step": 0.03, "batch_size": 32}),
]


@pytest.mark.parametrize(("config", "label", "options"), FORMER)
def test_the_flag_and_an_extending_config_find_the_same_solver(config, label, options):
    (method, *others) = [run.method for run in plan_runs(load_config(config), solvers=[label])]
    assert (method.options, {other.label for other in others}) == (options, {method.label})
    claim = f"{{says: so, where: here, check: {{kind: reaches, solvers: {label}}}}}"
    Path("mine.yaml").write_text(
        f"extends: {config}\nclaims: [{claim}]\nfigures: [{{name: f, solvers: {label}}}]"
    )
    plan_runs(mine := load_config("mine.yaml"))
    assert mine.config.claims[0].check.solvers == mine.config.figures[0].solvers == [method.label]


def test_former_forms_still_state_a_claim_for_each():
    check = "{kind: beats, solvers: OPDA-FM, rivals: Prox-SVRG}"
    claim = f"{{says: so, where: here, forms: [as repaired, as printed], check: {check}}}"
    Path("mine.yaml").write_text(f"extends: opda/figure3\nclaims: [{claim}]")
    found = [claim.check.solvers for claim in load_config("mine.yaml").config.claims]
    assert found == [["OPDA-FM (Remark 4)"], ["OPDA-FM (as printed)"]]


def test_inherited_claims_find_solvers_that_have_the_former_labels():
    Path("mine.yaml").write_text(
        "extends: pnopt/figure2\nsolvers: [{name: pnopt, label: PNOPT L-BFGS (as published)}]"
    )
    claims = load_config("mine.yaml").config.claims
    assert {tuple(claim.check.solvers) for claim in claims} == {("PNOPT L-BFGS (as published)",)}


def test_a_baseline_and_a_script_with_former_labels_read_new_results(cli):
    for folder, form in (("old", "as published"), ("new", "authors' settings")):
        config = write_config(solvers=[{"name": "irpn", "label": f"IRPN ({form})"}, "fista"])
        assert cli("run", config, "--out", folder, "--no-figures").returncode == 0
    checked = cli("check", "new", "--baseline", "old", "--slack", "IRPN (as published)=0.1")
    assert checked.returncode == 0
    assert "renamed" not in checked.stdout
    assert pnbench.load("new").trace("IRPN (as published)").residual.iloc[-1] < 1e-8
