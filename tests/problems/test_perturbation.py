import json
from pathlib import Path

import numpy as np
import pytest
from helpers import random_data, write_config

from pnbench.errors import InputError
from pnbench.problems import covariance, least_squares


@pytest.mark.parametrize("density", [1.0, 0.5])
def test_a_seed_changes_the_last_digits_of_data_and_weights(monkeypatch, density):
    X, y, _ = random_data(density=density)

    def numbers(seed):
        monkeypatch.setenv("PNBENCH_PERTURB", str(seed))
        problem = least_squares(X, y, l1=0.1, l2=2)
        matrix = problem.loss.matrix.array @ np.eye(12)
        return np.array(
            [*matrix.flat, *problem.loss.targets, problem.penalty.weight, problem.loss.ridge]
        )

    plain, seeded = numbers(""), np.array([numbers(seed) for seed in range(8)])
    assert plain.tolist() == [*(X @ np.eye(12)).flat, *y, 0.1, 2]
    assert numbers(3).tolist() == seeded[3].tolist()
    assert ((np.ptp(seeded, axis=0) > 0) == (plain != 0)).all()
    assert (np.abs(seeded - plain) <= 17 * np.finfo(float).eps * np.abs(plain)).all()


def test_equal_numbers_stay_equal_and_whole_ones_whole(monkeypatch):
    monkeypatch.setenv("PNBENCH_PERTURB", "5")
    found = least_squares([[0.1, 0.1, -0.1, 3]], [7]).loss
    (row,) = found.matrix.array.tolist()
    assert (row, found.targets.tolist()) == ([row[0], row[0], -row[0], 3], [7])
    monkeypatch.setenv("PNBENCH_PERTURB", "yes")
    with pytest.raises(InputError, match="PNBENCH_PERTURB should be a whole number"):
        covariance(np.eye(2), 0.1)


def test_a_study_records_its_seed_and_reuses_no_run_of_another(cli, monkeypatch):
    config = write_config(solvers=["irpn"], reference=False)
    for seed, words in (("1", "1 ran"), ("1", "1 reused"), ("2", "1 ran")):
        monkeypatch.setenv("PNBENCH_PERTURB", seed)
        assert words in cli("run", config, "--out", "out", "--no-figures").stdout
    assert json.loads(Path("out/manifest.json").read_text("utf-8"))["perturbation"] == 2
