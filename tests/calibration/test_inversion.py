"""The regressions, against dense least squares written from the papers' equations."""

import numpy as np
import pandas as pd
import pytest

import itagmpe
from itagmpe.calibration.amplitudes.gathering import gathered
from itagmpe.calibration.results.curves import by_frequency
from itagmpe.calibration.settings import Settings
from itagmpe.calibration.study import study
from itagmpe.tabular.notes import Notes
from synthetic_region import Region, Survey, amplitudes

NODES = [4, 20, 40, 70, 120, 230]


@pytest.fixture(scope="module")
def table():
    """Each frequency lacks other records."""
    rows = amplitudes(survey=Survey(25, 10, coverage=0.8), frequencies=[0.5, 2, 5, 12])
    return rows.sample(frac=0.9, random_state=0)


def results(table, method, **keywords):
    return itagmpe.calibrate(table, method, bootstrap=0, **keywords).attrs["tables"]


def columns(rows):
    events, stations = (pd.get_dummies(rows[key]).to_numpy(float) for key in rows.columns[:2])
    hats = np.array([np.interp(rows["rhypo"], NODES, unit) for unit in np.eye(len(NODES))]).T
    return events, stations, hats


def constrained(blocks, data, constraints):
    """`constraints` are (block, rows, weight), each equal to 0. Returns each block's terms."""
    edges = np.cumsum([0, *(block.shape[1] for block in blocks)])
    design = [np.hstack(blocks)]
    for block, rows, weight in constraints:
        design.append(np.zeros((len(rows), edges[-1])))
        design[-1][:, edges[block] : edges[block + 1]] = weight * np.array(rows)
    design = np.vstack(design)
    solution = np.linalg.lstsq(design, np.pad(data, (0, len(design) - len(data))), rcond=None)[0]
    return np.split(solution, edges[1:-1])


def assert_terms(found, frequency, source, site, path):
    for name, column, expected in (
        ("source_terms", "fourier", source),
        ("site_terms", "amplification", site),
        ("distance_terms", "attenuation", path),
    ):
        values = found[name].query(f"frequency == {frequency}")[column]
        np.testing.assert_allclose(np.log(values), expected, atol=1e-4)


def test_weak_motion_solves_the_chapters_equations_1_and_2(table):
    found = results(table, "weak-motion", nodes=NODES)
    for frequency, rows in table.groupby("frequency"):
        constraints = [(1, [np.ones(10)], 100), (2, [np.equal(NODES, 40)], 100)]
        expected = constrained(columns(rows), np.log(rows["fourier"]), constraints)
        assert_terms(found, frequency, *expected)


@pytest.mark.parametrize("station", [None, "S03"])
def test_git_solves_bindis_equations_3_and_4(table, station):
    found = results(table, "git", nodes=NODES, smoothing=0, reference_station=station)
    held = np.arange(10) == 3 if station else np.ones(10)
    for frequency, rows in table.groupby("frequency"):
        (events, stations, hats), data = columns(rows), np.log(rows["fourier"])
        _, path = constrained([events, hats], data, [(1, [np.equal(NODES, 4)], 100)])
        source, site = constrained([events, stations], data - hats @ path, [(1, [held], 100)])
        assert_terms(found, frequency, source, site, path)


def test_strong_smoothing_leaves_a_power_law(table):
    path = results(table, "git", smoothing=1e4)["distance_terms"].query("frequency == 2")
    slopes = np.diff(np.log(path["attenuation"])) / np.diff(np.log(path["rhypo"]))
    assert np.ptp(slopes) < 0.01 < -slopes.mean()


def test_the_reference_may_be_held_at_its_own_hv(table):
    ratio = np.where(table["station_id"] == "S03", 1 + table["frequency"] / 6, 7)
    rows = table.assign(vertical=table["fourier"] / ratio)
    flat = results(rows, "git", reference_station="S03")
    by_hv = results(rows, "git", reference_station="s03", reference_hv=True)
    for name, column, power in (
        ("site_terms", "amplification", 1),
        ("source_terms", "fourier", -1),
    ):
        expected = (1 + flat[name]["frequency"] / 6) ** power
        np.testing.assert_allclose(by_hv[name][column] / flat[name][column], expected)


def test_site_terms_are_the_true_ones_and_relative_to_the_model():
    rows = amplitudes(survey=Survey(40, 12, coverage=0.7, scatter=(0, 0.4, 0)))
    result = itagmpe.calibrate(rows, bootstrap=0)
    both = rows.merge(result.attrs["tables"]["site_terms"], on=["station_id", "frequency"])
    np.testing.assert_allclose(np.log(both["amplification"]), both["true_site"], atol=0.01)
    some, (name, options) = both[both["frequency"] == 20], result.attrs["model"]
    model = itagmpe.predict(name, "FAS(20.0)", mag=some["mag"], rhypo=some["rhypo"], **options)
    np.testing.assert_allclose(
        9.80665 * model.median * some["amplification"], some["fourier"], rtol=0.02
    )


def test_each_events_corner_and_stress_drop():
    survey, drops = Survey(12, 10, (3.5, 5.0), coverage=1, scatter=(0, 0, 0)), [1, 3, 10, 20] * 3
    rows = amplitudes(survey=survey)
    regions = {f"E{i:03}": Region(drop) for i, drop in enumerate(drops)}
    rows["fourier"] = [
        regions[x.event_id].fourier(x.mag, x.rhypo, x.frequency) for x in rows.itertuples()
    ]
    events = results(rows, "git", fix={"kappa": 0.03, "spreading_near": -1})["events"]
    np.testing.assert_allclose(events["stress_drop"], drops, rtol=0.04)
    # Brune's radius, as Bindi et al. use it.
    radius = 2.34 * 3500 / (2 * np.pi * events["corner_frequency"])
    np.testing.assert_allclose(7 * events["moment"] / (16 * radius**3) / 1e6, drops, rtol=0.04)
    assert events["resolved"].all()


def test_a_source_terms_error_is_its_true_error():
    table = amplitudes(survey=Survey(60, 25, coverage=0.7, scatter=(0, 0, 0.3), shared=0))
    terms = itagmpe.calibrate(table, bootstrap=0).attrs["tables"]["source_terms"]
    misses = np.log(
        terms["fourier"] / Region().fourier(*(terms[x] for x in ("mag", "rhypo", "frequency")))
    )
    # What all the events share at a frequency is the error of the distance term.
    misses -= misses.groupby(terms["frequency"]).transform("mean")
    assert (misses / terms["ln_std"]).std() == pytest.approx(1, abs=0.1)


def test_exact_amplitudes_give_q_and_the_spreading_at_each_frequency():
    region = Region(spreading_near=-1.1, spreading_far=-1.1)
    table = amplitudes(region, Survey(20, 10, coverage=1, scatter=(0, 0, 0)), frequencies=[1, 3, 9])
    data = gathered(table.assign(mag_type=""), Notes())
    found = by_frequency(study(data, Settings(bootstrap=0), {}, Notes()))
    np.testing.assert_allclose(found.q, 140 * np.array([1, 3, 9]) ** 0.45, rtol=0.03)
    np.testing.assert_allclose(found.exponent, -1.1, atol=0.02)
