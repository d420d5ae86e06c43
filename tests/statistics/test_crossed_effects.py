import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import minimize

from itagmpe.statistics.crossed_effects import fit_crossed
from support import shared


def drawn(events, stations, rows, deviations=(0.45, 0.3, 0.5), seed=0):
    random = np.random.default_rng(seed)
    event, station = (random.permutation(np.arange(rows) % n) for n in (events, stations))
    design = np.array([np.ones(rows), random.normal(size=rows)])
    phi_0, tau, phi_s2s = deviations
    terms = random.normal(0, tau, events)[event] + random.normal(0, phi_s2s, stations)[station]
    return design, [3.0, -0.5] @ design + terms + random.normal(0, phi_0, rows), event, station


def dense(design, y, event, station, deviations, restricted=True):
    """The deviance, the coefficients and V⁻¹, from the whole covariance of the records."""
    phi_0, tau, phi_s2s = deviations
    covariance = phi_0**2 * np.eye(len(y)) + tau**2 * np.equal.outer(event, event)
    inverse = np.linalg.inv(covariance + phi_s2s**2 * np.equal.outer(station, station))
    normal = design @ inverse @ design.T
    coefficients = np.linalg.solve(normal, design @ inverse @ y)
    left = y - coefficients @ design
    deviance = len(y) * np.log(2 * np.pi) - np.linalg.slogdet(inverse)[1] + left @ inverse @ left
    if restricted:
        deviance += np.linalg.slogdet(normal)[1] - len(design) * np.log(2 * np.pi)
    return deviance, coefficients, inverse


@pytest.mark.parametrize("restricted", [True, False])
@pytest.mark.parametrize(("events", "stations"), [(9, 25), (25, 9)])
def test_it_is_the_dense_likelihoods_maximum(events, stations, restricted):
    design, y, event, station = data = drawn(events, stations, 90)
    fit = fit_crossed(*data, restricted=restricted)
    best = minimize(
        lambda x: dense(*data, x, restricted)[0],
        [0.5] * 3,
        method="Nelder-Mead",
        options={"xatol": 1e-7, "fatol": 1e-10},
    )
    found = fit.phi_0, fit.tau, fit.phi_s2s
    assert_allclose([*found, fit.deviance], [*best.x, best.fun], atol=1e-5)

    _, coefficients, inverse = dense(*data, found)
    assert_allclose(fit.coefficients, coefficients)
    assert_allclose(fit.covariance, np.linalg.inv(design @ inverse @ design.T))
    for terms, levels, sigma in (
        (fit.events, event, fit.tau),
        (fit.stations, station, fit.phi_s2s),
    ):
        cross = sigma**2 * np.equal.outer(np.arange(levels.max() + 1), levels)
        assert_allclose(terms.values, cross @ inverse @ (y - coefficients @ design))
        assert_allclose(terms.errors**2, sigma**2 - np.diag(cross @ inverse @ cross.T))
        assert_allclose(terms.slopes, cross @ inverse @ design.T, atol=1e-12)


def test_a_long_chain_of_earthquakes_is_solved_in_blocks():
    """Each shares stations with its neighbours alone, as when a network changes over the years."""
    random = np.random.default_rng(0)
    place = np.repeat(np.arange(420), 3)
    event = random.permutation(420)[place]
    station = np.unique(2 * place + random.integers(0, 25, len(place)), return_inverse=True)[1]
    design, y = drawn(2, 2, len(place))[:2]
    y += random.normal(0, 0.3, 420)[event] + random.normal(0, 0.5, 900)[station]
    fit = fit_crossed(design, y, event, station)
    found = np.array([fit.phi_0, fit.tau, fit.phi_s2s])
    deviance, coefficients, inverse = dense(design, y, event, station, found)
    assert fit.deviance == pytest.approx(deviance)
    pulled = inverse @ (y - coefficients @ design)
    projection = inverse - inverse @ design.T @ fit.covariance @ design @ inverse
    for terms, levels, sigma in (
        (fit.events, event, fit.tau),
        (fit.stations, station, fit.phi_s2s),
    ):
        z = np.equal.outer(np.arange(levels.max() + 1), levels).astype(float)
        assert_allclose(terms.values, sigma**2 * z @ pulled, atol=1e-12)
        assert_allclose(terms.errors**2, sigma**2 - sigma**4 * ((z @ inverse) * z).sum(axis=1))
        # The likelihood's slope by this variance is 0.
        assert ((z @ projection) * z).sum() == pytest.approx(((z @ pulled) ** 2).sum(), rel=1e-5)


def test_a_held_deviation_leaves_the_others_at_their_best():
    data = drawn(12, 20, 100)
    fit = fit_crossed(*data, {"tau": 0.1})
    best = minimize(lambda x: dense(*data, (x[0], 0.1, x[1]))[0], [0.5, 0.5])
    assert_allclose([fit.phi_0, fit.tau, fit.phi_s2s], [best.x[0], 0.1, best.x[1]], atol=1e-4)


def test_a_variance_can_be_exactly_zero():
    design, y, event, station = drawn(10, 20, 200, (0.5, 0.3, 0.0))
    y -= (np.bincount(station, y - [3.0, -0.5] @ design) / np.bincount(station))[station]
    fit = fit_crossed(design, y, event, station)
    assert fit.phi_s2s == 0
    assert not fit.stations.values.any()


@pytest.mark.parametrize("seed", range(40))
def test_small_and_lopsided_samples_converge(seed):
    random = np.random.default_rng(seed)
    events, stations = random.integers(2, 12, 2)
    deviations = 10 ** random.uniform(-2, 0.5, 3)
    data = drawn(events, stations, max(events, stations) + random.integers(4, 30), deviations, seed)
    fit = fit_crossed(*data)
    found = np.array([fit.phi_0, fit.tau, fit.phi_s2s])
    for change in np.vstack([np.eye(3), -np.eye(3)]) * 0.02:
        assert dense(*data, found * (1 + change))[0] > fit.deviance - 1e-4


def test_it_matches_lme4_on_the_italian_records():
    records = pd.read_csv(shared("reference/flatfiles/ita18_pga_stations.csv"))
    lme4 = dict(
        list(pd.read_csv(shared("reference/station_terms/lme4_ita18_pga.csv")).groupby("kind"))
    )
    mag, r = records["mag"], np.hypot(records["JB_complete"], 6.924)
    design = [np.ones(len(r)), np.minimum(mag - 5.5, 0), np.maximum(mag - 5.5, 0)]
    design += [(mag - 5.324) * np.log10(r), np.log10(r), r]
    design += [np.log10(np.minimum(records["vs30"], 1500) / 800)]
    design += [records["fm_type_code"] == "SS", records["fm_type_code"] == "TF"]
    ids = [np.unique(records[name], return_inverse=True) for name in ("EQID", "STATID")]
    data = np.array(design, float), np.log10(records["rotD50_pga"].to_numpy()), ids[0][1], ids[1][1]

    for kind in ("ml", "reml"):
        fit = fit_crossed(*data, restricted=kind == "reml")
        found = [getattr(fit, name) for name in lme4[kind]["name"]]
        assert_allclose(found, lme4[kind]["value"], rtol=0, atol=2e-5)
    assert_allclose(fit.coefficients, lme4["coefficient"]["value"], rtol=0, atol=1e-5)
    assert_allclose(np.sqrt(fit.covariance.diagonal()), lme4["coefficient"]["error"], atol=1e-5)
    for kind, terms, (names, _) in (
        ("event", fit.events, ids[0]),
        ("station", fit.stations, ids[1]),
    ):
        assert list(lme4[kind]["name"].astype(int)) == list(names)
        assert_allclose(terms.values, lme4[kind]["value"], rtol=0, atol=1e-5)
        assert_allclose(terms.errors, lme4[kind]["error"], rtol=0, atol=1e-5)
