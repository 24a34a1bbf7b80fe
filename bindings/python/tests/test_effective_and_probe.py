import numpy as np
import pytest

import matprobe
from problems import function, noise


def test_layers_conduct_by_their_two_means():
    layers = np.repeat([[1], [4], [2], [8]], 6, axis=1).repeat(3, axis=0)
    means = [1 / np.mean(1 / layers), np.mean(layers)]
    np.testing.assert_allclose(matprobe.effective_conductivity(layers), np.diag(means), atol=1e-7)
    np.testing.assert_allclose(matprobe.effective_conductivity(layers.T, plates=True), means[::-1], rtol=1e-7)


def test_a_blocked_sample_has_a_warning():
    pores = np.ones((8, 8), dtype=bool)
    pores[4] = False
    with pytest.warns(UserWarning, match="path"):
        np.testing.assert_allclose(matprobe.effective_conductivity(pores, plates=True), [0, 7 / 8])


def test_effective_conductivity_reports_failures():
    with pytest.raises(RuntimeError, match="iteration limit"):
        matprobe.effective_conductivity(np.exp(noise(32, 32)), maxiter=1)
    with pytest.raises(ValueError, match="axes"):
        matprobe.effective_conductivity(1.0)


def test_probing_recovers_an_operator_in_its_basis():
    weight = 2 + np.cos(2 * np.pi * np.arange(32) / 32)[:, None]
    A = function(lambda x: weight * np.roll(x.reshape(32, 24), 1, axis=1), 32 * 24)
    fit, x = matprobe.probe(A, (32, 24), modes=3), noise(32 * 24)
    np.testing.assert_allclose(fit @ x, A @ x, atol=1e-10)
    assert fit.misfit < 1e-10 and fit.products < 10 and np.count_nonzero(abs(fit.coefficients) > 1e-9) == 2
    assert matprobe.probe(A, (32, 24), modes=1).misfit > 0.1
    with pytest.raises(ValueError, match="shape"):
        matprobe.probe(A)
