import numpy as np
import pytest
from helpers import dataset, write_config

from pnbench.problems import cnn
from pnbench.problems.models import network
from pnbench.solvers.registry import create_solver

pytestmark = pytest.mark.slow


def test_gradient_matches_a_directional_difference():
    rng = np.random.default_rng(0)
    loss = cnn(rng.random((20, 3 * 8 * 8)), np.arange(20) % 3).loss
    x = loss.start()
    gradient = loss.gradient(x)
    direction = gradient / np.linalg.norm(gradient)
    slope = (loss.value(x + 1e-3 * direction) - loss.value(x - 1e-3 * direction)) / 2e-3
    assert slope == pytest.approx(np.linalg.norm(gradient), rel=0.01)
    np.testing.assert_allclose(loss.batch_gradient(x, np.arange(20)), gradient, atol=1e-6)


def test_the_network_learns_the_cifar_slice(real_file):
    test = str(real_file("cifar10_test_first1000.npz"))
    data = dataset(path=real_file("cifar10_train_first4000.npz"), test=test)
    problem = cnn(data.X, data.y, l1=1e-5, test=(data.test.X, data.test.y))
    assert problem.loss.size == 1216 + 4640 + 13872 + 7690
    steps = create_solver("opda-sgd", {"step": 0.03, "batch_size": 50})
    epochs = steps.iterate(problem, problem.loss.start(), np.random.default_rng(0))
    x = [next(epochs) for _ in range(3)][-1].x
    assert problem.scores(x)["test_accuracy"] > 0.35


def test_without_jax_a_cnn_config_says_what_to_install(cli, monkeypatch):
    monkeypatch.setattr(network, "find_spec", lambda name: None)
    result = cli("run", write_config(problem={"type": "cnn"}, solvers=["prox-sgd"]))
    assert result.returncode == 1
    assert "pip install 'pnbench[cnn]'" in result.stderr
