"""The fast hazard kernel against scipy's truncated normal."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.stats import truncnorm

from itagmpe import _core


@given(
    seed=st.integers(0, 2**32),
    truncation=st.sampled_from([1e-9, 1.0, 3.0, 99.0]) | st.floats(0.1, 9),
    levels=st.integers(1, 40),
    rows=st.integers(0, 600),
    least_sigma=st.sampled_from([0.001, 0.06, 0.5]),
)
def test_rates_equal_the_truncated_normal(width, seed, truncation, levels, rows, least_sigma):
    rng = np.random.default_rng(seed)
    ln_levels = rng.uniform(-8, 2, (3, levels))
    mean, sigma = rng.uniform(-9, 1, (3, rows)), least_sigma * rng.uniform(1, 3, (3, rows))
    weight, site = 10 ** rng.uniform(-8, 0, rows), rng.integers(7, size=rows, dtype=np.uint32)
    rates = np.zeros((7, 3 * levels), np.float32)
    _core.accumulate_rates(rates, ln_levels, truncation, mean, sigma, weight, site, [0, 2])

    z = (ln_levels - mean.T[:, :, None]) / sigma.T[:, :, None]
    expected = np.zeros((7, 3, levels))
    np.add.at(expected, site, weight[:, None, None] * truncnorm.sf(z, -truncation, truncation))
    expected[:, 1] = 0
    assert_allclose(rates, expected.reshape(7, -1), rtol=1e-3, atol=1.2e-7)


def test_a_site_outside_the_rates_is_refused():
    rates, one, site = np.zeros((2, 1), np.float32), np.ones((1, 1)), np.array([2], np.uint32)
    with pytest.raises(ValueError, match="matching shapes and indices"):
        _core.accumulate_rates(rates, one, 3.0, one, one, one[0], site, [0])
