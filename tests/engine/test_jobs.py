import runpy

import numpy as np
import pytest
from numpy.testing import assert_allclose
from openquake.baselib import __version__

from itagmpe import predict
from jobs import EPICENTRAL, LEVELS, expected_curve, logged, mean_stds, run, write_job
from support import BENITO, EXAMPLES, ITA10, READY

WITH_SPECTRUM = [name for name in READY if name != "BindiEtAl2004"]
SPECTRAL_LEVELS = {"intensity_measure_types_and_levels": {"SA(0.3)": LEVELS}}


def test_classical_curves_equal_the_hazard_integral(tmp_path):
    curves = run(write_job(tmp_path, WITH_SPECTRUM, **SPECTRAL_LEVELS))["hcurves-rlzs"][0, :, 0]
    expected = [expected_curve("SA(0.3)", name) for name in WITH_SPECTRUM]
    assert_allclose(curves, expected, rtol=0.01, atol=1e-6)


def test_a_model_named_in_job_ini_warns_once_and_never_of_its_range(tmp_path):
    job = write_job(tmp_path, gsim="BindiEtAl2004", gsim_logic_tree_file=None, sites="12.9 44.5")
    store = run(job)
    assert store["hcurves-rlzs"].shape == (1, 1, 1, 4)
    [message] = logged(store, "BindiEtAl2004")
    assert "set sigma" in message


def test_wrapped_models_in_a_job(tmp_path):
    models = [
        "[ModifiableGMPE]\ngmpe.ZonnoMontaldo2002 = {}\n"
        "set_fixed_total_sigma.total_sigma.PGA = 0.5",
        f"[AvgGMPE]\nb1.{ITA10}.weight = 0.5\nb2.BindiEtAl2010.weight = 0.5",
    ]
    modified, averaged = run(write_job(tmp_path, models))["hcurves-rlzs"][0, :, 0]
    assert_allclose(modified, expected_curve("PGA", "ZonnoMontaldo2002", sigma=0.5), atol=1e-3)
    parts = [expected_curve("PGA", name) for name in (ITA10, "BindiEtAl2010")]
    assert (np.min(parts, axis=0) < averaged).all()
    assert (averaged < np.max(parts, axis=0)).all()


@pytest.mark.parametrize(
    "wrapper",
    [
        "[ModifiableGMPE]\ngmpe.{} = {{}}\nset_scale_median_scalar.scaling_factor = 2.0",
        pytest.param(
            "[AvgGMPE]\nb1.{}.weight = 0.5\nb2.AkkarEtAlRjb2014.weight = 0.5",
            marks=pytest.mark.xfail(
                not __version__.startswith("3.23"),
                reason="the engine stores AvgGMPE without its weights, for its own models too",
                raises=KeyError,
                strict=True,
            ),
        ),
    ],
    ids=["ModifiableGMPE", "AvgGMPE"],
)
def test_a_job_with_a_wrapped_model_reloads(tmp_path, wrapper):
    store = run(write_job(tmp_path, [wrapper.format(ITA10)]))
    [[reloaded]] = store["full_lt"].gsim_lt.values.values()
    scenario = {"mag": [5.0], "rake": [0.0], "vs30": [500.0], "rjb": [20.0]}
    expected = mean_stds(wrapper.format("BindiEtAl2011"), ["PGA"], scenario)
    assert_allclose(mean_stds(reloaded, ["PGA"], scenario), expected)


def test_ec8_classes_come_from_the_site_model(tmp_path):
    (tmp_path / "sites.csv").write_text("lon,lat,vs30,ec8\n12.9,43.1,850,E\n")
    model = f'[{ITA10}]\nsite_class = "ec8"'
    job = write_job(
        tmp_path, [model], sites=None, site_model_file="sites.csv", reference_vs30_value=None
    )
    expected = expected_curve("PGA", ITA10, site_class="E")
    assert_allclose(run(job)["hcurves-rlzs"][0, 0, 0], expected, rtol=0.01)


def test_disaggregation_adds_up_to_the_curve(tmp_path):
    models = ["ZonnoMontaldo2002", ITA10, "BindiEtAl2004RVT"]
    job = write_job(
        tmp_path,
        models,
        calculation_mode="disaggregation",
        intensity_measure_types_and_levels=None,
        iml_disagg={"PGA": LEVELS[1]},
        mag_bin_width=1.0,
        distance_bin_width=20,
        coordinate_bin_width=1,
        num_epsilon_bins=2,
        num_rlzs_disagg=0,
    )
    store = run(job)
    by_magnitude = store["disagg-rlzs/Mag"][0, :, 0, 0]
    expected = [expected_curve("PGA", models[index])[1] for index in store["best_rlzs"][0]]
    assert_allclose(1 - np.prod(1 - by_magnitude, axis=0), expected, rtol=0.01)


@pytest.mark.parametrize("name", ["ZonnoMontaldo2002", ITA10, BENITO[0]])
def test_event_based_curves_converge_on_the_classical(tmp_path, name):
    job = write_job(
        tmp_path,
        [name],
        calculation_mode="event_based",
        ses_per_logic_tree_path=4000,
        hazard_curves_from_gmfs="true",
        minimum_intensity=1e-4,
        **SPECTRAL_LEVELS,
    )
    assert_allclose(run(job)["hcurves-rlzs"][0, 0, 0], expected_curve("SA(0.3)", name), atol=0.03)


def ln_motions(store, site, column):
    fields = store.read_df("gmf_data")
    values = fields[column] if column in fields else fields["gmv_0"]
    return np.log(values[fields["sid"] == site].to_numpy())


def test_the_1997_scenario_example():
    store = run("colfiorito_1997/job.ini")
    sites = store["sitecol"]
    site = int(np.argmin(np.abs(sites.lats - 42.8)))
    repi = 111.195 * np.hypot(43.023 - 42.8, (13.1 - 12.847) * np.cos(np.radians(42.91)))
    expected = predict("ZonnoMontaldo2002", "PGA", mag=6, repi=repi, vs30=800)
    values = ln_motions(store, site, "PGA")
    assert values.mean() == pytest.approx(np.log(expected.median), abs=0.07)
    assert values.std() == pytest.approx(expected.sigma, rel=0.08)


def test_a_scenario_reads_the_rescaled_parts_of_sigma():
    store = run("colfiorito_1997/job.ini", gsim=f"[{ITA10}]\nsigma = 0.3")
    assert ln_motions(store, 0, "PGA").std() == pytest.approx(0.3, rel=0.08)


def test_a_total_sigma_serves_a_correlated_scenario_given_a_ratio():
    store = run(
        "colfiorito_1997/job.ini",
        intensity_measure_types="PGA",
        ground_motion_correlation_model="JB2009",
        ground_motion_correlation_params="{'vs30_clustering': False}",
        with_betw_ratio="1.4",
    )
    assert ln_motions(store, 0, "PGA").std() == pytest.approx(0.275 * np.log(10), rel=0.08)


def test_the_stress_drop_example_in_classical_and_event_based_jobs():
    coarse = {"area_source_discretization": "30", "width_of_mfd_bin": "0.4"}
    classical = run("stress_drop/job.ini", **coarse)["hcurves-rlzs"][:, :, 0, 4]
    assert (np.diff(classical, axis=1) > 0).all()
    simulated = run(
        "stress_drop/job.ini",
        calculation_mode="event_based",
        ses_per_logic_tree_path="150",
        hazard_curves_from_gmfs="true",
        minimum_intensity="0.005",
        **coarse,
    )["hcurves-rlzs"][:, :, 0, 4]
    assert_allclose(np.log1p(-simulated).mean(axis=0), np.log1p(-classical).mean(axis=0), rtol=0.15)


@pytest.mark.parametrize(
    ("model", "imt", "message"),
    [
        ("[ZonnoMontaldo2002]\nsite_clas = 'rock'", "PGA", "no option 'site_clas'"),
        ("AmbraseysEtAl1996Native", "SA(3.0)", r"Native: SA\(3.0\) is out of range.*0.1 to 2 s"),
        ("[BenitoEtAl1992Friuli]\nsite_class = 'soft'", "SA(0.1)", "0.5 to 10 s on soft"),
        ("BindiEtAl2004RVT", "SA(12.0)", "0.01 to 10 s"),
        # 3.26 has an earlier check of its own.
        ("BindiEtAl2004", "SA(1.0)", r"the model gives PGA, PGV|unsupported IMT.*BindiEtAl2004"),
    ],
)
def test_a_bad_request_stops_the_job_before_any_source_is_processed(tmp_path, model, imt, message):
    job = write_job(tmp_path, [model], intensity_measure_types_and_levels={imt: LEVELS})
    with pytest.raises(ValueError, match=message) as caught:
        run(job)
    assert "compute" not in [entry.name for entry in caught.traceback]


def test_two_parameters_files_of_one_name_stay_apart_when_reloaded(tmp_path):
    models = []
    for folder, stress_drop in (("low", 1), ("high", 9)):
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "region.toml").write_text(
            f"stress_drop = {stress_drop}\nq = [[0, 49, 0.9]]"
        )
        models.append(f'[BindiEtAl2004RVT]\nparameters_file = "{folder}/region.toml"')
    store = run(write_job(tmp_path, models))
    for path in tmp_path.glob("*/region.toml"):
        path.unlink()
    scenario = {"mag": [5.0], "rhypo": [EPICENTRAL]}
    [reloaded] = store["full_lt"].gsim_lt.values.values()
    for gsim, stress_drop in zip(reloaded, (1, 9), strict=True):
        options = {"stress_drop": stress_drop, "q": [[0, 49, 0.9]]}
        expected = predict("BindiEtAl2004RVT", ["PGA"], **options, **scenario).median
        assert_allclose(np.exp(mean_stds(gsim, ["PGA"], scenario)[0]), expected, rtol=5e-3)


def test_the_hazardlib_script(capsys):
    runpy.run_path(str(EXAMPLES / "hazardlib_script.py"))
    _, theirs, ours, _ = capsys.readouterr().out.splitlines()
    assert ours.split()[1:] == theirs.split()[1:]
