"""`hazard`, against the stock engine's own exports and against sums by hand."""

import shutil
import tomllib

import h5py
import numpy as np
import pandas as pd
import pytest
from scipy.optimize import brentq
from scipy.stats import truncnorm

import itagmpe
import jobs
from hazard_cases import (
    ACTIVE,
    MODELS,
    SITE,
    STABLE,
    exported,
    models_tree,
    point,
    source_model,
    write_two_regions,
)
from itagmpe.cli import main
from itagmpe.jobs.ini import read_ini
from itagmpe.jobs.process import engine_process
from support import ITA10, ROOT, notes_of

IMTS = ["PGA", "SA(0.2)", "SA(1.0)"]
NTC = {"ag": [0.2, 0.35], "f0": [2.4, 2.45], "tc_star": [0.33, 0.36]}
# The fast path's tolerance, and the six figures of an export, are well within this.
CLOSE = 2e-4


@pytest.fixture(scope="module", autouse=True)
def _one_engine():
    with engine_process():
        yield


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    """Our results at two sites, and the stock engine's for a copy of the job that we wrote."""
    folder = tmp_path_factory.mktemp("study")
    sources, tree = write_two_regions(folder / "inputs")
    sites = pd.DataFrame(
        {"name": ["Colfiorito <b>", "Assisi"], "lon": [12.9, 12.6], "lat": [43.1, 43.07]}
    ).assign(vs30=[850, 400])
    keywords = {"sources": sources, "logic_tree": tree, "sites": sites, "imts": IMTS}
    spectra = itagmpe.hazard(**keywords, **NTC, out=folder / "out")
    shutil.rmtree(folder / "inputs")
    shutil.copytree(folder / "out" / "job", folder / "moved")
    return folder, spectra, jobs.run(folder / "moved" / "job.ini")


@pytest.fixture
def one_point(tmp_path):
    (tmp_path / "one point.xml").write_text(jobs.SOURCE)
    return {"sources": tmp_path / "one point.xml", "site": SITE, "vs30": 850, "imts": "PGA"}


def motions(table, model):
    return table[table["model"] == model]["motion"].to_numpy()


def test_the_mean_spectra_and_curves_are_the_engines(study):
    folder, spectra, store = study
    uhs = exported(store, "uhs/mean", folder)["hazard_uhs-mean"]
    np.testing.assert_allclose(motions(spectra, "mean"), uhs.filter(like="~").values.ravel(), CLOSE)
    curves = pd.read_csv(folder / "out" / "curves.csv").query("model == 'mean'")
    for imt, ours in curves.groupby("imt"):
        theirs = exported(store, "hcurves/mean", folder)[f"hazard_curve-mean-{imt}"]
        theirs = theirs.filter(like="poe-")
        np.testing.assert_allclose(ours["poe"], theirs.values.ravel(), CLOSE, 1e-9)
        levels = [float(name[4:]) for name in theirs]
        np.testing.assert_allclose(ours["motion"][: len(levels)], levels, 1e-3)
    written = pd.read_csv(folder / "out" / "spectra.csv")
    assert list(written) == "site_id lon lat model return_period imt period motion unit".split()  # noqa: SIM905
    pd.testing.assert_frame_equal(written, spectra, check_dtype=False)


def test_a_models_curve_is_the_mean_of_the_realizations_that_choose_it(study):
    folder, spectra, store = study
    paths = exported(store, "realizations", folder)["realizations"]
    each = exported(store, "hcurves", folder)
    poes = np.array(
        [each[f"hazard_curve-rlz-{r:03}-PGA"].filter(like="poe-") for r in paths.rlz_id]
    )
    curves = pd.read_csv(folder / "out" / "curves.csv").query("imt == 'PGA'")
    labels = []
    for place, (region, models) in enumerate(MODELS.items()):
        for letter, model in zip("ABC", models, strict=False):
            labels.append(f"{model} [{region}]" if model == ITA10 else model)
            weights = paths.weight * (paths.branch_path.str.split("~").str[1].str[place] == letter)
            expected = np.average(poes, axis=0, weights=weights).ravel()
            np.testing.assert_allclose(
                curves[curves.model == labels[-1]].poe, expected, CLOSE, 1e-9
            )
    assert list(spectra["model"].unique()) == [*labels, "mean", "NTC2018"]


def test_the_disaggregation_is_the_engines(study):
    folder, spectra, store = study
    ours = pd.read_csv(folder / "out" / "disaggregation.csv")
    files = exported(store, "disagg-stats", folder)
    for site, name in enumerate(spectra["site_id"].unique()):
        theirs = files[f"Mag_Dist_Eps-mean-{site}"].query("mean > 1e-10")
        theirs = theirs.assign(return_period=np.where(theirs.poe > 1e-3, 475, 2475))
        theirs = theirs.rename(columns={"dist": "distance", "eps": "epsilon"})
        keys = ["imt", "return_period", "mag", "distance", "epsilon"]
        both = ours[ours.site_id == name].merge(theirs, "outer", keys, suffixes=("", "_")).fillna(0)
        assert len(both) > 50
        np.testing.assert_allclose(both["poe"], both["mean"], 1e-3, 1e-8)
        cells = theirs.query("imt == 'PGA' and return_period == 475")
        mag, distance = cells.groupby(["mag", "distance"])["mean"].sum().idxmax()
        first = next(row for row in spectra.attrs["controlling"] if row["site_id"] == name)
        assert (first["mag_from"], first["distance_from"]) == (mag - 0.25, distance - 5)


@pytest.mark.parametrize("changes", [{}, {"use_rates": "true"}, {"max_sites_disagg": "1"}])
def test_a_file_without_realizations_gives_the_same_spectra(study, changes, tmp_path):
    folder, spectra, _ = study
    changes = changes | {"calculation_mode": "classical", "individual_rlzs": "false"}
    store = jobs.run(folder / "moved" / "job.ini", **changes)
    assert "hcurves-rlzs" not in store
    shutil.copy(store.filename, tmp_path / "from the cluster.h5")
    again = itagmpe.hazard(tmp_path / "from the cluster.h5")
    assert again["return_period"].unique().tolist() == [475, 2475]
    # A mean of rates is a little above one of probabilities.
    close = 1e-3 if "use_rates" in changes else CLOSE
    np.testing.assert_allclose(
        again["motion"], spectra.query("model != 'NTC2018'")["motion"], close
    )
    assert bool(again.attrs["controlling"]) == ("max_sites_disagg" not in changes)


def test_a_file_whose_models_are_not_installed_still_gives_its_mean(study, tmp_path):
    _, spectra, store = study
    shutil.copy(store.filename, tmp_path / "calc.hdf5")
    with h5py.File(tmp_path / "calc.hdf5", "r+") as file:
        branches = file["full_lt/gsim_lt"][:]
        branches["uncertainty"][0] = "[SomebodyEtAl2031]"
        file["full_lt/gsim_lt"][:] = branches
    again = itagmpe.hazard(tmp_path / "calc.hdf5", out=tmp_path / "out")
    np.testing.assert_allclose(again["motion"], motions(spectra, "mean"), CLOSE)
    assert "SomebodyEtAl2031" in notes_of(again)


def test_the_page_opens_with_the_answer_and_names_are_text(study):
    folder, spectra, _ = study
    page = (folder / "out" / "report.html").read_text()
    highest = motions(spectra.query("imt == 'PGA' and return_period == 475"), "mean").max()
    assert page.index(f"{highest:#.3g} g") < page.index("<img") < page.index("Mixed components")
    assert "Colfiorito &lt;b&gt;" in page
    assert "Colfiorito <b>" not in page
    assert "controlling earthquake" in spectra.attrs["answer"]
    assert "another hazard model" in notes_of(spectra)
    inputs = tomllib.loads((folder / "out" / "run.toml").read_text())["inputs"]
    assert {"low.xml", "gmpes.xml"} <= {each["name"].rpartition("/")[2] for each in inputs}
    code = spectra.query("model == 'NTC2018' and return_period == 475 and imt == 'PGA'")
    # Ground A, and then B with Ss = 1.40 − 0.40·2.4·0.2 held at 1.2.
    np.testing.assert_allclose(code["motion"], [0.2, 0.24])


def by_magnitude(model, level):
    """The rates at which the one-point source's M 5 and M 6 exceed a PGA."""
    distances = dict.fromkeys(("repi", "rjb"), jobs.EPICENTRAL)
    motion = itagmpe.predict(model, "PGA", mag=[5, 6], vs30=850, rake=-90, **distances)
    epsilon = np.log(level / motion.median) / motion.sigma
    return truncnorm.sf(epsilon, -3, 3) * [0.02, 0.002], epsilon


def test_the_spectrum_the_shares_and_what_is_out_of_range_follow_from_a_sum_by_hand(
    one_point, tmp_path
):
    models, weights = [ITA10, "ZonnoMontaldo2002"], np.array([0.75, 0.25])
    keywords = {"models": ["ita10", "zm02"], "weights": [3, 1], "return_periods": 975}
    table = itagmpe.hazard(**one_point, **keywords, out=tmp_path / "out", report=False)
    shares = pd.read_csv(tmp_path / "out" / "shares.csv")

    def solved(shares):
        def excess(level):
            return shares @ [by_magnitude(model, level)[0].sum() for model in models] - 1 / 975

        return brentq(excess, 0.01, 2)

    expected = [solved(each) for each in (*np.eye(2), weights)]
    np.testing.assert_allclose(table["motion"], expected, 5e-3)
    parts = weights[:, None] * [by_magnitude(model, expected[2])[0] for model in models]
    np.testing.assert_allclose(shares["share_of_mean"], parts.sum(axis=1) / parts.sum(), atol=5e-3)
    # Zonno and Montaldo's magnitudes end at 5.9, and ITA10's take in both.
    own = by_magnitude(models[1], expected[1])[0]
    assert 0.2 < own[1] / own.sum() < 0.9
    for column in ("outside_range", "above_magnitudes"):
        np.testing.assert_allclose(shares[column], [0, own[1] / own.sum()], atol=5e-3)
    assert "ZonnoMontaldo2002 comes from outside its range" in notes_of(table)
    [found] = table.attrs["controlling"]
    assert found["mean_mag"] == pytest.approx(parts.sum(axis=0) @ [5, 6] / parts.sum(), abs=5e-3)
    mean = f"mean earthquake is of M {parts.sum(axis=0) @ [5, 6] / parts.sum():.1f} at"
    assert mean in table.attrs["answer"]
    epsilons = np.array([by_magnitude(model, expected[2])[1] for model in models])
    assert found["mean_epsilon"] == pytest.approx((parts * epsilons).sum() / parts.sum(), abs=0.01)


def test_distant_ruptures_count_as_outside_by_the_models_own_distance(tmp_path):
    # ITA08's range ends at an Rjb of 100 km, and ITA10's at 200 km. This source is 133 km away.
    (tmp_path / "far.xml").write_text(source_model({ACTIVE: point("p", 12.9, 41.9, "0.1 0.01")}))
    keywords = {"site": SITE, "models": ["ita08", "ita10"], "imts": "PGA", "return_periods": 475}
    itagmpe.hazard(sources=tmp_path / "far.xml", **keywords, out=tmp_path / "out", report=False)
    shares = pd.read_csv(tmp_path / "out" / "shares.csv")
    assert shares["outside_distances"].tolist() == shares["outside_range"].tolist() == [1, 0]


def test_models_named_for_two_regions_serve_both_at_once(tmp_path):
    sources, _ = write_two_regions(tmp_path)
    keywords = {"sources": sources, "site": SITE, "imts": "PGA"}
    both = itagmpe.hazard(**keywords, models=["ita10", "ita08"])
    alone = itagmpe.hazard(**keywords, models="ita08")
    np.testing.assert_allclose(motions(both, "BindiEtAl2010"), motions(alone, "mean"), 1e-5)
    (tmp_path / "same.xml").write_text(
        models_tree({region: {ITA10: 0.5, "BindiEtAl2010": 0.5} for region in MODELS})
    )
    apart = itagmpe.hazard(**keywords, logic_tree=tmp_path / "same.xml")
    assert f"BindiEtAl2010 [{STABLE}]" in set(apart["model"])
    np.testing.assert_allclose(motions(apart, "mean"), motions(both, "mean"), 1e-5)
    assert f"serve all the sources, of {ACTIVE} and {STABLE}" in notes_of(both)


def test_weights_by_measure_are_kept(one_point, tmp_path):
    def weights(usual, own):
        return f'{usual}</uncertaintyWeight><uncertaintyWeight imt="SA(1.0)">{own}'

    branches = {ITA10: weights(0.5, 0.9), "BindiEtAl2010": weights(0.5, 0.1)}
    (tmp_path / "tree.xml").write_text(models_tree({ACTIVE: branches}))
    ours = itagmpe.hazard(**one_point | {"imts": IMTS}, logic_tree=tmp_path / "tree.xml")
    for imt, shares in (("PGA", [0.5, 0.5]), ("SA(1.0)", [0.9, 0.1])):
        plain = itagmpe.hazard(**one_point | {"imts": imt}, models=list(branches), weights=shares)
        np.testing.assert_allclose(ours[ours.imt == imt]["motion"], plain["motion"], 1e-5)


def test_a_period_that_a_model_lacks_is_left_out_even_where_it_has_no_weight(one_point, tmp_path):
    weights = '0.5</uncertaintyWeight><uncertaintyWeight imt="SA(3.0)">{}'.format
    branches = {ITA10: weights(1), "AmbraseysEtAl1996Native": weights(0)}
    (tmp_path / "tree.xml").write_text(models_tree({ACTIVE: branches}))
    table = itagmpe.hazard(**one_point | {"imts": None}, logic_tree=tmp_path / "tree.xml")
    assert table["period"].max() == 2


def test_a_users_job_keeps_its_settings_and_its_folder(tmp_path):
    (tmp_path / "mine").mkdir()
    levels = {"PGA": "logscale(0.01, 1.0, 12)"}
    job = jobs.write_job(
        tmp_path / "mine",
        [ITA10, "BindiEtAl2010"],
        poes="0.1 0.02",
        intensity_measure_types_and_levels=str(levels).replace("'logscale", "logscale")[:-2] + "}",
        gsim_logic_tree_file="../gmpes.xml",
    )
    tree = job.with_name("source_model_logic_tree.xml")
    tree.write_text(tree.read_text().replace("source_model.xml", "../mine/source_model.xml"))
    (tmp_path / "mine" / "gmpes.xml").rename(tmp_path / "gmpes.xml")
    before = sorted(job.parent.iterdir())
    table = itagmpe.hazard(job, out=tmp_path / "out", report=False)
    assert sorted(job.parent.iterdir()) == before
    assert table["return_period"].unique().tolist() == [475, 2475]
    for each in (job, tmp_path / "out" / "job" / "job.ini"):
        expected = jobs.run(each)["hmaps-stats"][:].ravel()
        np.testing.assert_allclose(motions(table, "mean"), expected, CLOSE)
        (tmp_path / "gmpes.xml").unlink(missing_ok=True)


@pytest.mark.parametrize("is_star", [False, True])
def test_a_disaggregation_job_keeps_its_own_bins(is_star, tmp_path):
    bins = {"mag_bin_width": 0.25, "distance_bin_width": 4, "coordinate_bin_width": 5}
    bins |= {"num_epsilon_bins": 4, "epsilon_star": is_star, "disagg_outputs": "Mag_Dist_Eps"}
    settings = bins | {"calculation_mode": "disaggregation", "poes_disagg": 0.1}
    job = jobs.write_job(tmp_path, [ITA10, "BindiEtAl2010"], **settings)
    itagmpe.hazard(job, out=tmp_path / "out", report=False)
    ours = pd.read_csv(tmp_path / "out" / "disaggregation.csv")
    theirs = exported(jobs.run(job), "disagg-stats", tmp_path)["Mag_Dist_Eps-mean-0"]
    theirs = theirs.query("mean > 1e-10")[["mag", "dist", "eps", "mean"]]
    np.testing.assert_allclose(ours[["mag", "distance", "epsilon", "poe"]], theirs, 1e-3)


def test_a_return_period_beyond_the_levels_is_left_blank(tmp_path):
    job = jobs.write_job(
        tmp_path, [ITA10], intensity_measure_types_and_levels={"PGA": [0.03, 0.06, 0.1]}
    )
    table = itagmpe.hazard(job, return_periods=[20, 200, 2475], out=tmp_path / "out")
    assert np.isfinite(motions(table, "mean")).tolist() == [False, True, False]
    assert "For 2,475 years, in PGA" in notes_of(table)
    assert notes_of(table).count("not extrapolated") == 2
    assert "do not bracket" in table.attrs["answer"]


def test_a_calibrated_model_goes_into_the_job_whole_and_its_doubt_is_said_once(one_point, tmp_path):
    parameters = shutil.copy(ROOT / "tests" / "stored" / "parameters_v3.toml", tmp_path)
    table = itagmpe.hazard(**one_point, models=parameters, out=tmp_path / "out", report=False)
    assert notes_of(table).count("verdict") == 1
    (tmp_path / "parameters_v3.toml").unlink()
    again = itagmpe.hazard(tmp_path / "out" / "job" / "job.ini")
    np.testing.assert_allclose(again["motion"], table["motion"], 1e-6)
    assert notes_of(again).count("verdict") == 1


def test_station_terms_say_which_sites_took_one(tmp_path):
    (tmp_path / "s.xml").write_text(source_model({ACTIVE: point("p", 13.4, 42.3, "0.02 0.002")}))
    keywords = {"site": (13.3439, 42.3772), "vs30": 474, "imts": "PGA"}
    table = itagmpe.hazard(sources=tmp_path / "s.xml", models=["ita10_stations"], **keywords)
    assert notes_of(table).count("1 of 1 site matched a station") == 1
    assert table.attrs["controlling"]


@pytest.mark.parametrize("is_job", [False, True])
def test_a_sites_own_class_is_the_codes_ground_and_is_flagged_for_the_models(
    one_point, is_job, tmp_path
):
    sites = pd.DataFrame({"lon": [12.9, 13, 13.1], "lat": 43.1, "vs30": [500, 500, 300]})
    sites["custom_site_id"], sites["ec8"] = (
        list("xyz"),
        ["E", "B", "C"] if is_job else ["e*", "", "C"],
    )
    keywords = one_point | {"site": None, "sites": sites, "models": "ita10"}
    if is_job:
        sites.to_csv(tmp_path / "sites.csv", index=False)
        placed = {"sites": None, "reference_vs30_value": None, "site_model_file": "sites.csv"}
        keywords = {"job": jobs.write_job(tmp_path, [ITA10], **placed)}
    table = itagmpe.hazard(**keywords, return_periods=475, code="ec8", ag=0.2)
    np.testing.assert_allclose(motions(table, "EC8"), 0.2 * np.array([1.4, 1.2, 1.15]))
    assert "The EC8 class of x (E) is not that of the Vs30" in notes_of(table)


def test_a_model_that_reads_no_vs30_is_flagged(one_point):
    table = itagmpe.hazard(**one_point | {"vs30": 250}, models=["ita10", "ToroEtAl2002SHARE"])
    assert any(x.startswith("ToroEtAl2002SHARE reads no Vs30") for x in table.attrs["notes"])


def test_a_setting_that_the_engine_passes_over_is_named(tmp_path):
    job = jobs.write_job(tmp_path, [ITA10], minimum_magnitud=5.5, quantile_hazard_curves=0.5)
    [note] = (x for x in itagmpe.hazard(job).attrs["notes"] if "no such setting" in x)
    assert "minimum_magnitud is not used" in note


def test_sources_that_exclude_each_other_are_not_disaggregated(tmp_path):
    def rupture(name, lat):
        corners = zip(
            ("topLeft", "topRight", "bottomLeft", "bottomRight"),
            ((12.8, 2), (13.0, 2), (12.8, 12), (13.0, 12)),
            strict=True,
        )
        plane = "".join(f'<{x} lon="{lon}" lat="{lat}" depth="{z}"/>' for x, (lon, z) in corners)
        return (
            f'<nonParametricSeismicSource id="{name}" name="n"> <singlePlaneRupture '
            'probs_occur="0.5 0.4 0.1"><magnitude>6.2</magnitude><rake>0</rake><hypocenter '
            f'lon="12.9" lat="{lat}" depth="7"/><planarSurface>{plane}</planarSurface>'
            "</singlePlaneRupture></nonParametricSeismicSource>"
        )

    sources = {ACTIVE: rupture("a:1", 43.0) + rupture("a:2", 42.9)}
    keywords = {"sources": tmp_path / "s.xml", "site": SITE, "models": "ita10", "imts": "PGA"}
    (tmp_path / "s.xml").write_text(source_model(sources))
    itagmpe.hazard(**keywords, return_periods=20, out=tmp_path / "out", report=False)
    theirs = exported(jobs.run(tmp_path / "out" / "job" / "job.ini"), "disagg-rlzs", tmp_path)
    theirs = theirs["Mag_Dist_Eps-0"].query("rlz0 > 1e-12")["rlz0"]
    np.testing.assert_allclose(
        pd.read_csv(tmp_path / "out" / "disaggregation.csv").poe, theirs, 1e-3
    )

    (tmp_path / "s.xml").write_text(
        source_model(sources, 'src_interdep="mutex" srcs_weights="0.5 0.5"')
    )
    table = itagmpe.hazard(**keywords, out=tmp_path / "out", report=False)
    assert "do not add up" in notes_of(table)
    assert not (tmp_path / "out" / "disaggregation.csv").exists()
    assert read_ini(tmp_path / "out" / "job" / "job.ini")["calculation_mode"] == "classical"


def test_many_sites_get_maps_and_one_that_is_exchanged_is_named(one_point, tmp_path):
    lons, lats = np.meshgrid(np.arange(12.6, 13.21, 0.2), np.arange(42.7, 43.31, 0.2))
    sites = pd.DataFrame({"lon": [*lons.ravel(), 43.0], "lat": [*lats.ravel(), 12.9]})
    keywords = one_point | {"site": None, "sites": sites, "return_periods": 475}
    table = itagmpe.hazard(**keywords, models=["ita10", "ita08"], out=tmp_path / "out")
    assert np.isnan(motions(table, "mean")).tolist() == [False] * 16 + [True]
    assert "of 43°E 12.9°N seem to be exchanged" in notes_of(table)
    assert {"map.png", "ratios_PGA.png"} <= {each.name for each in (tmp_path / "out").iterdir()}


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("--site 43.1 12.9 --models ita10", "with the coordinates exchanged"),
        ("--site 8 46 --models ita10", r"no source is within 200 km of the site at 8°E 46°N"),
        ("--site 13 143 --models ita10", "the longitude, then the latitude"),
        ("--site 13 43 --models ita10 amb96 --imts SA(3.0)", "AmbraseysEtAl1996Native: SA(3.0)"),
        ("--site 13 43 --models AkkarEtAlRjb2014 --periods 9", "AkkarEtAlRjb2014: SA(9.0)"),
        ("--site 13 43 --models ita1O", "there is no model 'ita1O'"),
        ("--site 13 43 --models ita10 --weights 1 2", "--weights has 2 values, for 1 model"),
        ("--site 13 43 --models ita10 --param truncation_level=x", "truncation_level"),
        ("--site 13 43 --models ita10 --param truncation=1", "did you mean truncation_level?"),
        ("--site 13 43 --site 13 43 --models ita10", "one place twice"),
        ("--site 13 43 --models ita10 --set ec8=F", "A to E"),
        ("--site 13 43 --models ita10 --vs30 0.5", "vs30 is 0.5"),
        ("--site 13 43 --models ita10 --code ntc2018", "needs --ag, --f0 and --tc-star"),
        ("--site 13 43 --models ita10 --ground C", "add --code"),
        ("--site 13 43", "no model was given"),
        ("--models ita10", "--site LON LAT"),
    ],
)
def test_a_refusal_is_one_line_that_names_the_cause(one_point, words, cause, tmp_path, capsys):
    start = ["hazard", "--sources", str(one_point["sources"]), "--out", str(tmp_path / "out")]
    assert main([*start, *words.split()]) == 1
    [line] = capsys.readouterr().err.splitlines()
    assert cause in line
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("settings", "keywords", "cause"),
    [
        ({"sites": "43.1 12.9, 43.2 12.8"}, {}, "with the coordinates exchanged"),
        ({"intensity_measure_types_and_levels": {"SA(9.0)": [0.1, 0.2]}}, {}, r"SA\(9.0\)"),
        ({"calculation_mode": "event_based"}, {}, "set calculation_mode = classical"),
        ({"gsim_logic_tree_file": "gone.xml"}, {}, "no such file"),
        ({}, {"models": "ita08", "vs30": 400}, "cannot take --vs30 and --models"),
        ({}, {"imts": "PGV"}, "the job has no PGV"),
    ],
)
def test_a_job_that_cannot_be_shown_is_refused(settings, keywords, cause, tmp_path):
    with pytest.raises(ValueError, match=cause):
        itagmpe.hazard(jobs.write_job(tmp_path, [ITA10], **settings), **keywords)


def test_the_importance_factor_on_a_longer_return_period_is_flagged(one_point):
    code = {"code": "ec8", "ag": 0.3, "importance": 1.4}
    notes = notes_of(itagmpe.hazard(**one_point, models="ita10", return_periods=975, **code))
    assert "counts twice" in notes
    assert "taken to be those of 975 years" in notes
    assert "counts twice" not in notes_of(itagmpe.code_spectrum(**code))


def test_the_command_prints_its_table_and_answer(one_point, tmp_path, capsys):
    words = "--site 12.9 43.1 --models ita10 sp96 --code ec8 --ag 0.2 --no-report --out"
    assert main(["hazard", str(one_point["sources"]), *words.split(), str(tmp_path / "out")]) == 0
    printed = capsys.readouterr()
    assert printed.out.split("\n")[0].split()[:4] == ["model", "years", "PGA", "(g)"]
    assert "EC8 gives 0.200 g on ground A" in printed.out
    assert "rock of 800 m/s is taken" in printed.err
    assert "ITAGMPE_FAST_HAZARD is on" in (tmp_path / "out" / "engine.log").read_text()
