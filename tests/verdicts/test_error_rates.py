"""How often the rules err, by seeded simulation."""

import math

import numpy as np
import pytest
from scipy import stats

from pnbench.verdicts import findings
from pnbench.verdicts.rates import has_levelled_off, trend_of
from pnbench.verdicts.statistics import Sample


def noisy(rng, median, count, budget=math.inf):
    """Times under 30% noise, cut at the budget."""
    times = median * np.exp(0.3 * rng.standard_normal(count))
    highs = np.where(times > budget, math.inf, times)
    return Sample(list(range(count)), np.minimum(times, budget), highs, True, 1.05)


def shares(factor, count, budget=math.inf):
    """Of 600 studies, those in which the first solver wins, and those in which it loses."""
    rng = np.random.default_rng(0)
    answers = [
        noisy(rng, factor, count, budget).over(noisy(rng, 1, count, budget)).geometric_mean()
        for _ in range(600)
    ]
    return [np.mean([a.within(1, None) is holds for a in answers]) for holds in (True, False)]


@pytest.mark.parametrize("count", [3, 5, 20])
@pytest.mark.parametrize("budget", [math.inf, 1.2])
def test_equals_get_a_winner_about_once_in_twenty(count, budget):
    assert sum(shares(1, count, budget)) < 0.075


@pytest.mark.parametrize("count", [1, 2])
def test_one_or_two_repetitions_decide_nothing(count):
    assert shares(10, count) == [0, 0]


def test_more_repetitions_find_a_true_factor_more_often():
    (few, wrong), (many, _) = shares(1.6, 5), shares(1.6, 20)
    assert 0.3 < few < many
    assert many > 0.97
    assert wrong < 0.005


def shares_refuted(factors, count):
    """Of 200 claims of a win in each comparison, those refuted without and with correction."""
    rng, refuted = np.random.default_rng(0), []
    for _ in range(200):
        ratios = [noisy(rng, factor, count).over(noisy(rng, 1, count)) for factor in factors]
        found = [findings.tested("", "", one.geometric_mean, (1, None), True) for one in ratios]
        both = found, findings.corrected(found, findings.count_comparisons(found))
        refuted.append([any(one.holds is False for one in each) for each in both])
    return np.mean(refuted, axis=0)


@pytest.mark.parametrize("count", [3, 5])
def test_a_claim_of_48_comparisons_at_its_threshold_fails_no_more_often_than_one_does(count):
    without, with_correction = shares_refuted([1] * 48, count)
    assert without > 0.5
    assert with_correction < 0.06


def test_one_plainly_false_comparison_among_48_still_refutes_the_claim():
    assert shares_refuted([2] * 47 + [1 / 3], 10)[1] > 0.95


def test_the_interval_is_that_of_a_paired_t_test():
    rng = np.random.default_rng(0)
    first, second = noisy(rng, 2, 7), noisy(rng, 1, 7)
    expected = stats.ttest_rel(np.log(first.lows), np.log(second.lows)).confidence_interval()
    found = first.over(second).geometric_mean()
    assert np.log([found.low, found.high]) == pytest.approx(expected)


K = np.arange(1, 61)
SEQUENCES = {
    "superlinear": [1 / np.cumprod(K[:15]), 0.5 ** (1.5 ** K[:9]), 0.8 ** (K[:10] ** 2)],
    "linear": [0.5 ** K[:35], 0.9**K, 0.1 ** K[:10], 0.2 ** K[:30] + 1e-3 * 0.6 ** K[:30]],
    "sublinear": [1 / K, K**-2.0, K**-0.5, np.exp(-np.sqrt(K)), 1 / np.arange(1, 5000)],
}


@pytest.mark.parametrize("rate", SEQUENCES)
def test_rates_are_found_and_under_noise_seldom_mistaken(rate):
    rng = np.random.default_rng(0)
    for errors in SEQUENCES[rate]:
        assert trend_of(errors).rate == rate
        found = [trend_of(errors * rng.lognormal(0, 0.1, len(errors))) for _ in range(200)]
        assert np.mean([one.is_among([rate]) is False for one in found]) < 0.05


def test_a_plateau_is_told_from_slow_progress():
    rng = np.random.default_rng(0)
    plateau = 0.018 + 0.3 ** K[:25]
    assert has_levelled_off(plateau)
    assert np.mean([has_levelled_off(plateau * rng.lognormal(0, 0.03, 25)) for _ in K]) > 0.9
    assert not any(map(has_levelled_off, [0.999**K, K**-0.1, 1 + 0 * K[:5]]))


def test_chance_seldom_completes_a_majority():
    """Four of nine cases are clear wins, and the other five are ties."""
    rng, wins = np.random.default_rng(0), []
    for _ in range(400):
        ratios = [noisy(rng, f, 5).over(noisy(rng, 1, 5)) for f in [100] * 4 + [1] * 5]
        found = [findings.tested("", "", r.geometric_mean, (1, None), True) for r in ratios]
        sides = findings.corrected(found, 9), findings.corrected(found, 9, by_majority=True)
        wins.append([sum(one.holds is True for one in side) > 4 for side in sides])
    uncorrected, corrected = np.mean(wins, axis=0)
    assert corrected < 0.05 < uncorrected
