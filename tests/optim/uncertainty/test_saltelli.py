"""The estimators against SALib's own, which is an independent calculation."""

import numpy as np
import pytest
from SALib.analyze.sobol import analyze

from tideworth.optim.uncertainty.saltelli import estimate, resample_counts
from tideworth.optim.uncertainty.sobol import _design


@pytest.mark.parametrize(
    ("samples", "inputs", "second_order", "rare"),
    [(64, 5, True, False), (32768, 2, False, False), (16, 3, True, True)],
)
def test_indices_and_intervals_are_salibs(samples, inputs, second_order, rare):
    size = samples * (inputs * (2 if second_order else 1) + 2)
    values = np.random.default_rng(0).lognormal(size=size)
    if rare:  # some resamples then have no variance
        values = (np.arange(size) < 3).astype(float)
    problem = {"num_vars": inputs, "names": list("abcde"[:inputs])}
    expected = analyze(problem, values, calc_second_order=second_order, seed=3)
    found = estimate(values, resample_counts(samples, 3), second_order)
    assert set(found) == set(expected)
    for name, indices in expected.items():
        given = ~np.isnan(indices)
        assert found[name][given] == pytest.approx(indices[given], rel=1e-9, abs=1e-12)


@pytest.mark.parametrize("second_order", [False, True])
@pytest.mark.parametrize("groups", [["a", "b", "c"], ["b", "a", "b", "c", "a"]])
def test_the_design_is_salibs_own(groups, second_order):
    from SALib.sample.sobol import sample

    count = len(groups)
    problem = {"num_vars": count, "names": list("vwxyz"[:count]), "bounds": [[0, 1]] * count}
    salibs = sample(problem | {"groups": groups}, 16, calc_second_order=second_order, seed=3)
    assert np.array_equal(_design(groups, 16, second_order, 3), salibs)
