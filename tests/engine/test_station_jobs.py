import io
import math
import pickle
import re
import shutil

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from openquake.hazardlib import valid
from openquake.hazardlib.contexts import simple_cmaker
from scipy.stats import truncnorm

from itagmpe import fit, predict, predict_table
from itagmpe.engine import fast_hazard
from jobs import EPICENTRAL, LEVELS, logged, mean_stds, run, write_job
from on_and_off import rerun_with_it_on
from station_records import STORED_TERMS, synthetic
from support import EXAMPLES, ITA10, shared

MODEL = '[StationTermsGMPE]\nterms_file = "terms.csv"'
AT_STATION = 0.5, math.hypot(0.3, 0.4, 0.16)
ELSEWHERE = -0.1, math.hypot(0.3, 0.4, 0.52)
# The station, its mirror image about the source, and rock 10 m from the station.
SITES = "lon,lat,vs30\n12.9,43.1,500\n12.9,42.9,500\n12.90012,43.1,800\n"
_NRML = '<nrml xmlns="http://openquake.org/xmlns/nrml/0.5">{}</nrml>'
EXPOSURE = _NRML.format("""<exposureModel id="e" category="buildings"><description>e</description>
<conversions><costTypes><costType name="structural" type="aggregated" unit="EUR"/></costTypes>
</conversions><assets>assets.csv</assets></exposureModel>""")
VULNERABILITY = _NRML.format("""<vulnerabilityModel id="v" assetCategory="buildings"
lossCategory="structural"><description>v</description><vulnerabilityFunction id="T" dist="LN">
<imls imt="PGA">0.001 10</imls><meanLRs>0.0001 1</meanLRs><covLRs>0 0</covLRs>
</vulnerabilityFunction></vulnerabilityModel>""")


def job_in(folder, models=(MODEL,), **settings):
    shutil.copy(STORED_TERMS, folder / "terms.csv")
    (folder / "sites.csv").write_text(SITES)
    placed = {"sites": None, "reference_vs30_value": None, "site_model_file": "sites.csv"}
    return write_job(folder, models, **placed | settings)


def curve(shift, sigma, vs30):
    median = predict(ITA10, "PGA", mag=[5, 6], rjb=EPICENTRAL, vs30=vs30, rake=-90).median
    z = (np.log(np.array(LEVELS)[:, None] / median) - shift) / sigma
    return -np.expm1(-50 * truncnorm.sf(z, -3, 3) @ [0.02, 0.002])


def in_order(store, values):
    """As in SITES, whatever order the engine keeps its sites in."""
    sites = store["sitecol"].array
    return np.asarray(values)[np.lexsort((-sites["lat"], sites["vs30"]))]


@pytest.mark.parametrize("is_fast", [False, True])
def test_a_classical_job(tmp_path, monkeypatch, is_fast):
    monkeypatch.setenv(fast_hazard.VARIABLE, str(int(is_fast)))
    fast_hazard.install_if_asked()
    store = run(job_in(tmp_path))
    expected = [curve(*AT_STATION, 500), curve(*ELSEWHERE, 500), curve(*ELSEWHERE, 800)]
    assert_allclose(in_order(store, store["hcurves-rlzs"][:, 0, 0]), expected, rtol=3e-3)
    assert len(logged(store, "1 of 3 sites matched a station: IT.AAA")) == 1
    assert logged(store, "IT.AAA has 500 m/s and the site 800 m/s")
    assert fast_hazard.paths_taken(store) == ({fast_hazard.FAST} if is_fast else set())

    (tmp_path / "terms.csv").unlink()
    [[gsim]] = store["full_lt"].gsim_lt.values.values()
    site = {"mag": [6.0], "rjb": 10, "lon": 12.9, "lat": 43.1, "vs30": 500}
    assert mean_stds(gsim, ["PGA"], site)[1] == pytest.approx(AT_STATION[1])


@pytest.mark.parametrize("others", [0, 400])
def test_the_fast_path_finds_a_lone_station_among_many_rows(tmp_path, others):
    """On an area source, with a base model of ours and one of hazardlib's."""
    (tmp_path / "other.csv").write_text(
        re.sub("# base: .*", "# base: LanzanoEtAl2019_RJB_OMO", STORED_TERMS.read_text())
    )
    models = [MODEL, MODEL.replace("terms.csv", "other.csv")]
    job = job_in(tmp_path, models, area_source_discretization=15, width_of_mfd_bin=1.0)
    shutil.copy(EXAMPLES / "umbria_marche" / "source_model.xml", tmp_path)
    rows = "".join(f"{12 + number / 200:.3f},43,500\n" for number in range(others))
    (tmp_path / "sites.csv").write_text(f"lon,lat,vs30\n{rows}12.9,43.1,500\n")
    worst, on = rerun_with_it_on(job, run(job))
    assert worst <= 1
    assert fast_hazard.paths_taken(on) == {fast_hazard.FAST}
    assert logged(on, "matched a station: IT.AAA")


def test_a_tile_numbers_its_sites_anew(tmp_path):
    job = job_in(tmp_path)
    (tmp_path / "sites.csv").write_text("lon,lat,vs30\n12.9,42.9,500\n12.9,43.1,500\n13,43.2,500\n")
    store = run(job, tile_spec="[2, 2]")
    [site] = store["sitecol"].array
    assert (site["sids"], site["lat"]) == (0, 43.1)
    assert_allclose(store["hcurves-rlzs"][0, 0, 0], curve(*AT_STATION, 500), rtol=3e-3)


@pytest.mark.parametrize("mode", ["scenario", "event_based"])
def test_ground_motion_fields(tmp_path, mode):
    settings = {"calculation_mode": mode, "truncation_level": 0, "intensity_measure_types": "PGA"}
    settings |= {"intensity_measure_types_and_levels": None, "individual_rlzs": None}
    if mode == "scenario":
        shutil.copy(EXAMPLES / "colfiorito_1997" / "rupture.xml", tmp_path)
        settings |= {"rupture_model_file": "rupture.xml", "source_model_logic_tree_file": None}
        settings |= {"number_of_ground_motion_fields": 1, "rupture_mesh_spacing": 2}
        settings |= {"investigation_time": None}
    else:
        settings |= {"ses_per_logic_tree_path": 5, "minimum_intensity": 1e-6}
    fields = []
    for model in (f'[{ITA10}]\nmechanism = "normal"', MODEL):
        store = run(job_in(tmp_path, [model], **settings))
        table = store.read_df("gmf_data")
        fields.append(in_order(store, table.groupby("sid").sum().drop(columns="eid").iloc[:, 0]))
    assert_allclose(np.log(fields[1] / fields[0]), [0.5, -0.1, -0.1], atol=1e-5)
    assert logged(store, "1 of 3 sites matched")


def test_an_event_based_risk_job(tmp_path):
    """The loss is proportional to PGA, so its ratio to the base model's is the term."""
    assets = pd.read_csv(io.StringIO(SITES)).drop(columns="vs30")
    assets = assets.assign(id=list("abc"), taxonomy="T", number=1, structural=1000)
    assets.to_csv(tmp_path / "assets.csv", index=False)
    (tmp_path / "exposure.xml").write_text(EXPOSURE)
    (tmp_path / "vulnerability.xml").write_text(VULNERABILITY)
    settings = {"calculation_mode": "event_based_risk", "truncation_level": 0}
    settings |= {"exposure_file": "exposure.xml", "risk_investigation_time": 1}
    settings |= {"structural_vulnerability_file": "vulnerability.xml", "minimum_intensity": 1e-4}
    settings |= {"intensity_measure_types_and_levels": None, "ses_per_logic_tree_path": 5}
    losses = []
    for model in (ITA10, MODEL):
        store = run(job_in(tmp_path, [model], **settings))
        losses.append(store["avg_losses-rlzs/structural"][:, 0])
    assert_allclose(np.sort(np.log(losses[1] / losses[0])), [-0.1, -0.1, 0.5], atol=1e-4)


def test_correlated_fields_are_warned_of_since_the_engine_mixes_the_sites_sigmas(tmp_path):
    settings = {"calculation_mode": "event_based", "ground_motion_correlation_model": "JB2009"}
    settings |= {"ground_motion_correlation_params": '{"vs30_clustering": True}'}
    settings |= {"ses_per_logic_tree_path": 5, "minimum_intensity": 1e-6}
    assert logged(run(job_in(tmp_path, **settings)), "mixes the sigmas")


def test_a_disaggregation(tmp_path):
    settings = {"calculation_mode": "disaggregation", "intensity_measure_types_and_levels": None}
    settings |= {"iml_disagg": {"PGA": LEVELS[2]}, "disagg_outputs": "Mag", "mag_bin_width": 1}
    settings |= {"distance_bin_width": 50, "coordinate_bin_width": 1, "num_epsilon_bins": 2}
    store = run(job_in(tmp_path, **settings))
    by_magnitude = in_order(store, store["disagg-rlzs/Mag"][:]).reshape(3, -1)
    assert 1 - np.prod(1 - by_magnitude[0]) == pytest.approx(curve(*AT_STATION, 500)[2], rel=5e-3)


@pytest.mark.parametrize("share", [0.0, 0.02, 0.5, 1.0])
@pytest.mark.parametrize("ids", ["by site", "all 0", "shuffled"])
def test_any_batch_gives_each_row_its_own_term(share, ids):
    gsim = pickle.loads(
        pickle.dumps(valid.gsim(MODEL.replace("terms.csv", STORED_TERMS.name), STORED_TERMS.parent))
    )
    maker, random = simple_cmaker([gsim], ["PGA", "SA(1.0)"]), np.random.default_rng(1)
    # Two stations; then rock at the first, and places that share one of its coordinates.
    places = [
        (12.9, 43.1, 500),
        (15.1, 37.5, 300),
        (12.9, 43.1, 800),
        (12, 43.1, 500),
        (12.9, 43, 500),
    ]
    shifts = np.array([[0.5, 0.1, -0.1, -0.1, -0.1], [-0.05, 0.15, 0.15, 0.15, 0.15]])
    errors = np.array([[0.16, 0.21, 0.52, 0.52, 0.52], [0.13, 0.42, 0.42, 0.42, 0.42]])
    for rows in (500, 1, 0, 500, 500):
        site = random.choice(5, rows, p=[share / 2] * 2 + [(1 - share) / 3] * 3)
        context = maker.new_ctx(rows)
        context.mag, context.rjb = 6, random.uniform(0, 100, rows)
        context.lon, context.lat, context.vs30 = np.array(places)[site].T
        context.sids = {"by site": site, "all 0": 0, "shuffled": random.permutation(5)[site]}[ids]
        out = np.full((4, 2, rows), np.nan)
        gsim.compute(context, maker.imts, *out)
        base = predict(
            ITA10, ["PGA", "SA(1.0)"], mag=6, rjb=context.rjb, vs30=context.vs30, rake=-90
        )
        assert_allclose(out[0] - np.log(base.median), shifts[:, site], atol=1e-9)
        assert_allclose(out[2], np.broadcast_to([[0.3], [0.25]], (2, rows)))
        assert_allclose(out[3], np.hypot([[0.4], [0.35]], errors[:, site]))
        assert_allclose(out[1], np.hypot(out[2], out[3]))


def test_a_period_that_was_not_fitted_stops_the_job_early(tmp_path):
    job = job_in(tmp_path, intensity_measure_types_and_levels={"SA(2.0)": LEVELS})
    with pytest.raises(ValueError, match=r"SA from 0\.5 to 1 s"):
        run(job)


def test_inside_a_wrapper(tmp_path):
    inner = '[ModifiableGMPE]\ngmpe.StationTermsGMPE.terms_file = "terms.csv"\n'
    store = run(job_in(tmp_path, [inner + "set_scale_median_scalar.scaling_factor = 2.0"]))
    expected = curve(AT_STATION[0] + math.log(2), AT_STATION[1], 500)
    assert_allclose(in_order(store, store["hcurves-rlzs"][:, 0, 0])[0], expected, rtol=3e-3)
    assert logged(store, "1 of 3 sites matched")


@pytest.mark.parametrize(
    "base",
    [
        "ita18",
        "AbrahamsonEtAl2014",
        "[ModifiableGMPE]\ngmpe.AkkarEtAlRjb2014 = {}\nset_scale_median_scalar.scaling_factor = 2",
    ],
)
def test_one_of_hazardlibs_models_as_the_base(tmp_path, base):
    records = synthetic(events=15, stations=12, per_event=6)
    terms = fit(records, "stations", "PGA", base=base, out=tmp_path, report=False)
    shift = terms["term"][0] + terms.attrs["deviations"][0]["constant"]
    site = {"mag": 6, "rjb": 10, "rake": -90, **terms.iloc[0][["lon", "lat", "vs30"]]}
    table = predict_table(site, [base, terms])
    assert np.log(table["median"][1] / table["median"][0]) == pytest.approx(shift, abs=1e-5)

    gsim = valid.gsim('[StationTermsGMPE]\nterms_file = "station_terms.csv"', tmp_path)
    maker = simple_cmaker([gsim, gsim.base], ["PGA"], mags=["6.00"])
    context = maker.new_ctx(1)
    for name in set(table) & set(context.dtype.names):
        context[name] = 300.0 if name == "z1pt0" else table[name][0]
    (own, base), (sigma, _) = maker.get_mean_stds([context])[:2, :, 0, 0]
    assert_allclose([own - base, sigma], [shift, table["sigma"][1]], atol=1e-5)


def test_the_dense_reference_on_ita18():
    reference = pd.read_csv(shared("reference/station_terms/terms_reference.csv"))
    terms = fit(
        shared("reference/flatfiles/ita18_italy_stations.csv"),
        "stations",
        "PGA",
        base="ita18",
        fix={"phi_0": 0.47, "tau": 0.33, "phi_s2s": 0.54},
        columns={"mag": "mw_ita18"},
    )
    vs30 = reference["station_id"].map(terms.set_index("station_id")["vs30"]).fillna(800)
    sites = {"lon": reference["st_lon"], "lat": reference["st_lat"], "vs30": vs30}
    scenario = {"mag": 6, "rake": -90, "rjb": reference["rjb"]}
    found = predict(terms, "PGA", **sites, **scenario)
    base = predict("ita18", "PGA", vs30=vs30, **scenario)
    assert_allclose(np.log(found.median / base.median), reference["station_shift"], atol=2e-5)
    assert_allclose(found.sigma, reference["station_sigma"], atol=2e-5)
