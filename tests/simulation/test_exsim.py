import dataclasses
import math

import numpy as np
import pandas as pd
import pytest
from reference_cases import (
    case_of,
    components,
    fourier_ratios,
    geometry_of,
    keywords_of,
    peaks,
    rupture_file,
    sites_at,
    table,
)

import itagmpe
from itagmpe.simulation.paths import Receiver
from itagmpe.simulation.shaping import Shaper

CASES = ["colfiorito", "strike_slip", "small"]


def prepared(**keywords):
    result = itagmpe.simulate(**keywords, trials=1, periods=[1])
    return result, result._run.worker.scenario, {x.site.id: x for x in result._run.places}


def exact(name, folder):
    """A case on its own corners and sites, which a file would round to a metre."""
    _, scenario, places = prepared(**keywords_of(name, folder))
    source, case = scenario.source, case_of(name)
    _, strike, dip, top, length, width, _ = geometry_of(case)
    phi, delta = np.radians([strike, dip])
    along = length * np.array([np.cos(phi), np.sin(phi), 0])
    down = width * np.array([*np.cos(delta) * np.array([-np.sin(phi), np.cos(phi)]), np.sin(delta)])
    mesh = np.array([[0 * along, along], [down, along + down]]) + np.array([0, 0, top])
    fault = type(source.fault)((0, 0), [mesh])
    assert source.subfaults.shape == (case["n_down_dip"], case["n_along_strike"])
    source.subfaults = fault.cells(case["n_down_dip"], [case["n_along_strike"]])
    bursts = {}
    for site in case["sites"]:
        receiver = Receiver(np.array([site["north_km"], site["east_km"], 0]), {})
        bursts[site["name"]] = scenario.method.bursts(receiver, source.onset(1), source.base_slip)
    return scenario, places, bursts


def test_the_subfault_table(tmp_path):
    expected = table("exsim_subfaults").sort_values(["j_dip", "i_strike"])
    scenario, _, bursts = exact("colfiorito", tmp_path)
    subfaults, bursts = scenario.method.subfaults(scenario.source.onset(1)), bursts["hanging_wall"]
    spectrum = scenario.source.spectrum
    ours = {
        "moment_n_m": spectrum.moment(6.0) * bursts.shares / math.sqrt(40),
        "active_subfaults": subfaults.active,
        "corner_hz": subfaults.corners,
        "rupture_delay_s": subfaults.delays,
        "distance_km": bursts.distances,
        "arrival_s": bursts.starts,
        "duration_s": bursts.jitters + spectrum.path_duration(bursts.distances),
    }
    for name, values in ours.items():
        np.testing.assert_allclose(values, expected[name], rtol=1e-5, err_msg=name)
    np.testing.assert_allclose(subfaults.scalings, expected.scaling_h, rtol=1e-3)
    np.testing.assert_allclose(bursts.lengths, expected.duration_s / 0.005, atol=1)


@pytest.mark.parametrize("name", CASES)
def test_the_expected_spectra(name, tmp_path):
    scenario, places, bursts = exact(name, tmp_path)
    # EXSIM interpolates the amplification linearly, and we on logarithmic axes.
    tolerance = 1e-2 if name == "strike_slip" else 1e-4
    for site, rows in table("exsim_spectra").query("case == @name").groupby("site"):
        frequency = 1 / rows.period_s.to_numpy()
        ours = scenario.spectra.expected(bursts[site], places[site].ground, frequency)
        np.testing.assert_allclose(ours, rows.fas_expected_m_s, rtol=tolerance)


def ratios_of_means(name, folder, records):
    result, *_ = prepared(**keywords_of(name, folder))
    spectra = table("exsim_spectra").query("case == @name")
    columns = ["pga_m_s2", "pgv_m_s", "ia_m_s", "d5_75_s", "d5_95_s"]
    for _, row in table("exsim_peaks").query("case == @name").iterrows():
        rows = spectra[spectra.site == row.site]
        measured = [
            [*peaks(a), *itagmpe.response_spectrum(a, 0.005, rows.period_s)]
            for a in components(result, row.site, records)
        ]
        yield np.mean(measured, axis=0) / np.r_[row[columns].astype(float), rows.sa_m_s2]


@pytest.mark.parametrize("name", CASES)
def test_the_means_of_exsim(name, tmp_path, request):
    if name != "small" and not request.config.getoption("--long"):
        pytest.skip("it needs --long")
    errors = np.array(list(ratios_of_means(name, tmp_path, 300))) - 1
    assert (np.abs(errors[:, :5]) < [0.03, 0.05, 0.04, 0.04, 0.04]).all()
    assert np.abs(errors[:, 5:]).max() < 0.08
    assert abs(errors[:, 5:].mean()) < 0.015


def test_the_flatfile_has_the_means_of_exsim(tmp_path):
    keywords = keywords_of("small", tmp_path)
    summary = itagmpe.simulate(**keywords, trials=100, periods=[0.1]).summary
    means = summary.query("component == 'single'").set_index(["imt", "station_code"])["mean"]
    for row in table("exsim_peaks").query("case == 'small'").itertuples():
        assert means["PGA", row.site] == pytest.approx(100 * row.pga_m_s2, rel=0.03)
        assert means["PGV", row.site] == pytest.approx(100 * row.pgv_m_s, rel=0.05)
        assert means["IA", row.site] == pytest.approx(100 * row.ia_m_s, rel=0.04)
        assert means["D5-95", row.site] == pytest.approx(row.d5_95_s, rel=0.04)


def bursts_at_a_site(folder, site, **keywords):
    rupture = rupture_file(folder, 6.8, 30, 60, 1, 40, 16, (6, 10))
    keywords |= {"rupture": rupture, "sites": sites_at(a=site), "preset": "Raoof1999"}
    result, scenario, places = prepared(**keywords)
    source, place = scenario.source, places["a"]
    bursts = scenario.method.bursts(place.receiver, source.onset(1), source.slip(1))
    return result, scenario, place, bursts


@pytest.mark.parametrize("site", [(10, 7), (150, -90)])
def test_a_few_filters_give_the_record_of_one_for_each_subfault(tmp_path, site):
    _, scenario, place, bursts = bursts_at_a_site(tmp_path, site, slip="random")
    few, every = (Shaper(scenario.spectra, bursts, place.ground) for _ in range(2))
    frequency, loss, _ = scenario.spectra.shared(few.samples, place.ground)
    falls = 1 + (frequency / bursts.corners[:, None]) ** 2
    levels = scenario.spectra.levels(bursts)[:, None]
    every.filters = levels * np.exp(-bursts.distances[:, None] * loss) / falls
    every.weights = np.eye(160)
    assert len(few.filters) < 20
    errors = np.linalg.norm(few.weights @ few.filters - every.filters, axis=0)
    assert (errors < 1e-4 * np.linalg.norm(every.filters, axis=0)).all()
    record = every.draw(bytes(range(32)))
    np.testing.assert_allclose(few.draw(bytes(range(32))), record, atol=1e-4 * abs(record).max())


def test_the_records_have_the_expected_spectrum(tmp_path):
    result, scenario, place, bursts = bursts_at_a_site(tmp_path, (10, 20), subfault=4)
    ratios = fourier_ratios(
        components(result, "a", 60),
        lambda frequency: scenario.spectra.expected(bursts, place.ground, frequency),
        [(0.05, 0.5), (0.5, 2), (2, 10), (10, 90)],
    )
    assert ratios == pytest.approx([1] * 4, rel=0.04)


def test_from_afar_it_has_the_point_sources_spectrum_at_both_ends(tmp_path):
    _, scenario, place, bursts = bursts_at_a_site(tmp_path, (100, 0))
    bursts = dataclasses.replace(bursts, distances=np.full(160, 100.0))
    frequency = np.array([0.001, 8.0])
    point = np.exp(scenario.source.spectrum.ln_fourier(6.8, 100, frequency))
    assert scenario.spectra.expected(bursts, place.ground, frequency) == pytest.approx(point, 0.02)


def test_random_slip_gives_the_record_of_the_same_slip_given(tmp_path):
    random, scenario, *_ = bursts_at_a_site(tmp_path, (10, 20), slip="random")
    given, *_ = bursts_at_a_site(tmp_path, (10, 20), slip=scenario.source.slip(1))
    record = given.records["a", 1].first
    np.testing.assert_allclose(random.records["a", 1].first, record, atol=1e-4 * abs(record).max())


def test_a_site_due_north_is_north(tmp_path):
    rupture = rupture_file(tmp_path, 6, 0, 90, 2, 12, 8, (11, 4))
    sites = sites_at(north=(20, 0), south=(-20, 0))
    table = prepared(rupture=rupture, sites=sites, preset="Raoof1999")[0].flatfile
    assert list(table.hyp_dist) == pytest.approx([math.hypot(9, 6), math.hypot(31, 6)], abs=0.01)
    assert table.U_pga[0] > 1.5 * table.U_pga[1]


def test_a_hypocentre_on_the_last_corner_is_in_the_last_subfault(tmp_path):
    rupture = rupture_file(tmp_path, 6, 70, 40, 2, 12, 7.5, (12, 7.5))
    keywords = {"sites": sites_at(a=(5, 5)), "preset": "Raoof1999", "subfault": 1.5}
    _, scenario, _ = prepared(rupture=rupture, **keywords)
    delays = scenario.method.subfaults(scenario.source.onset(1)).delays
    assert (len(delays), delays.argmin()) == (40, 39)


def test_random_hypocentres_are_as_likely_in_every_subfault(tmp_path):
    source = bursts_at_a_site(tmp_path, (5, 5), subfault=8, random_hypocentre=True)[1].source
    onsets = [source.onset(trial) for trial in range(1500)]
    held = [source.subfaults.holding(onset.along, onset.down) for onset in onsets]
    counts = np.unique(held, axis=0, return_counts=True)[1]
    assert list(counts) == pytest.approx([150] * 10, abs=40)


def test_fmax_may_stand_in_for_kappa(tmp_path):
    result = bursts_at_a_site(tmp_path, (5, 5), subfault=8, parameters={"kappa": 0, "fmax": 15})[0]
    assert 100 < result.flatfile.U_pga[0] < 5000


def test_the_ground_comes_back_to_rest(tmp_path):
    series = bursts_at_a_site(tmp_path, (10, 20), subfault=4)[0].records["a", 1]
    displacement = np.cumsum(np.cumsum(series.first))
    assert abs(displacement[-1]) < 0.02 * abs(displacement).max()


def test_one_subfaults_window_lasts_its_rise_time_and_its_paths_duration():
    region = {"stress_drop": 10, "kappa": 0.03, "q": [[0, 200, 0.5]], "spreading": [[1, -1]]}
    region |= {"shear_velocity": 3.5, "density": 2.8, "path_duration": [[0, 0], [100, 10]]}
    fault = {"mag": 4, "hypocentre": (13, 43, 30), "strike": 0, "dip": 90, "rake": 0}
    sites = pd.DataFrame({"station_id": ["A"], "lon": 13, "lat": 43})
    _, scenario, places = prepared(sites=sites, parameters=region, subfault=50, **fault)
    source = scenario.source
    bursts = scenario.method.bursts(places["A"].receiver, source.onset(1), source.base_slip)
    corner = 0.49 * 3500 * (10e6 / 10 ** (1.5 * 4 + 9.05)) ** (1 / 3)
    assert bursts.lengths * 0.005 == pytest.approx([1 / corner + 0.1 * 30], abs=0.02)
