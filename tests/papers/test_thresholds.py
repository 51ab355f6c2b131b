"""A rule that a paper's own numbers fail is a wrong rule."""

from itertools import product

import pytest

from pnbench.planning.config import load_config, shipped_configs

CONFIGS = {name: c for name in shipped_configs() if (c := load_config(name).config).published}


def published(table, label, measure, tolerance):
    values, at = (
        table.values[{"sep-qn": "SEP-QN"}.get(label, label).partition(" (")[0]],
        table.tolerances.index(tolerance),
    )
    if measure == "inner_per_iteration":
        return values["inner"][at] / values["outer"][at]
    if measure == "iterations":
        measure = "outer" if "outer" in values else "inner"
    return values[measure][at]


def papers_ratios(config, check):
    """Each rival's published value over each solver's, wherever the check would compare them."""
    tables = [t for t in config.published if not check.variants or t.variant in check.variants]
    levels = check.at or config.stop.tolerances[-1:]
    return {
        (table.variant, one, rival, level): published(table, rival, check.measure, level)
        / published(table, one, check.measure, level)
        for table, one, rival, level in product(tables, check.solvers, check.rivals, levels)
    }


def broken(config, check):
    least, most = check.limits
    ratios = papers_ratios(config, check)
    assert ratios
    return {key: r for key, r in ratios.items() if r < least or (most and r > most)}


@pytest.mark.parametrize("name", CONFIGS)
def test_the_papers_own_numbers_pass_every_rule_that_compares_solvers(name):
    config = CONFIGS[name]
    claims = [claim for claim in config.claims if not claim.ours and hasattr(claim.check, "rivals")]
    assert len(claims) > 3
    assert {c.says: found for c in claims if (found := broken(config, c.check))} == {}


def test_a_rule_that_the_paper_fails_is_found():
    config = CONFIGS["irpn/table4"]
    check = next(
        claim.check for claim in config.claims if "SpaRSA takes at most five" in claim.says
    )
    assert min(broken(config, check.model_copy(update={"factor": 0.25})).values()) == 7.4 / 35.31
