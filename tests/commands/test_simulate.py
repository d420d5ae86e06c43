import math
import re
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import itagmpe
from itagmpe.cli import main
from itagmpe.simulation.sites import read_sites
from itagmpe.simulation.slip import read_slip
from itagmpe.tabular.notes import Notes
from support import EXAMPLES, ITA10

FOLDER = EXAMPLES / "colfiorito_1997"
RUPTURE = FOLDER / "rupture.xml"
TABLE = "station_id,lon,lat,vs30\n007,12.9,43.1,500\nNA,12.7,42.9,900\n../<b>à,13.0,43.0,300\n"
ONE = pd.DataFrame({"station_id": ["a"], "lon": [12.9], "lat": [43.1]})
SIZED = {"hypocentre": (12.85, 43.02, 8), "strike": 140, "dip": 45, "rake": -90, "rupture": None}
SOIL = pd.DataFrame(
    {"profile": "clay", "thickness": [40, 0], "vs": [160, 900], "density": 2, "damping": [0.01, 0]}
)


def written(tmp_path, text, name="sites.csv"):
    (tmp_path / name).write_text(text, encoding="utf-8")
    return tmp_path / name


def run(sites=ONE, **keywords):
    defaults = {"rupture": RUPTURE, "preset": "BindiEtAl2004", "trials": 2, "periods": [0.3]}
    return itagmpe.simulate(sites=sites, **defaults | {"subfault": 3, "report": False} | keywords)


def ratio_of_spectra(above, below, bands):
    """Of the rms over trials, whose records may differ in length."""

    def levels(result):
        series = [x for each in result.records.values() for x in (each.first, each.second)]
        power = np.mean(np.abs(np.fft.rfft(series, 2**16)) ** 2, axis=0)
        frequency = np.fft.rfftfreq(2**16, 0.005)
        return np.array([power[abs(frequency / f - 1) < 0.01].mean() for f in bands]) ** 0.5

    return levels(above) / levels(below)


def test_the_command_writes_what_its_twin_returns_and_rank_reads(tmp_path, capsys):
    sites, out = written(tmp_path, TABLE), tmp_path / "out"
    arguments = f"--preset BindiEtAl2004 --subfault 3 --trials 2 --periods 0.3 --out {out}".split()
    assert main(["simulate", "--rupture", str(RUPTURE), "--sites", str(sites), *arguments]) == 0
    printed = capsys.readouterr()
    assert "6 simulated records" in printed.out
    assert "does not change their motion" in printed.err

    result, reading = run(sites), {"dtype": {"station_code": str}, "keep_default_na": False}
    table = pd.read_csv(out / "flatfile.csv", **reading)
    assert list(table.columns) == list(result.flatfile.columns)
    assert list(table.station_code) == ["007", "007", "NA", "NA", "../<b>à", "../<b>à"]
    assert (list(table.trial), set(table.simulated)) == ([1, 2] * 3, {1})
    for name in ("U_pga", "V_pgv", "rotD50_T0_300", "JB_dist", "vs30_m_sec"):
        np.testing.assert_allclose(table[name], result.flatfile[name], rtol=1e-6)

    summary = pd.read_csv(out / "summary.csv", **reading)
    [row] = summary.query("station_code == 'NA' and component == 'single' and imt == 'PGV'").index
    pooled = table.loc[2:3, ["U_pgv", "V_pgv"]].to_numpy()
    expected = [pooled.mean(), np.median(pooled), np.log(pooled).std(ddof=1)]
    assert list(summary.loc[row, ["mean", "median", "ln_std"]]) == pytest.approx(expected, rel=1e-5)
    np.testing.assert_allclose(summary["mean"], result.summary["mean"])

    page = (out / "report.html").read_text(encoding="utf-8")
    assert (page.count("<img"), "<b>" in page) == (5, False)
    assert list(itagmpe.rank(out / "flatfile.csv", ITA10, ["PGA", "SA(0.3)"]).n_records) == [6, 6]


def test_the_time_series_are_those_measured():
    result = run(slip="random", random_hypocentre=True, damping=0.1)
    series, row = result.records["a", 2], result.flatfile.iloc[1]
    assert abs(series.second).max() == pytest.approx(row.V_pga)
    assert itagmpe.rotd(*series[:3], [0.3], 0.1)[0] == pytest.approx(row.rotD50_T0_300)
    assert abs(np.corrcoef(series.first, series.second)[0, 1]) < 0.2
    onset = series.time[np.argmax(abs(series.first) > 0.05 * row.U_pga)]
    assert onset == pytest.approx(row.hyp_dist / 3.5, abs=1.5)
    with pytest.raises(KeyError, match="trial from 1 to 2"):
        result.records["a", 0]


@pytest.mark.parametrize("method", ["point", "exsim", "dsm"])
def test_a_record_depends_on_the_seed_and_not_on_the_rest_of_the_run(tmp_path, method):
    sites = pd.read_csv(written(tmp_path, TABLE), dtype={"station_id": str}, keep_default_na=False)
    keywords = {"method": method, "slip": "random", "random_hypocentre": True}
    whole = run(sites, **keywords).flatfile
    with ThreadPoolExecutor(2) as pool:
        reordered = run(sites[::-1][:2], **keywords, trials=3, executor=pool).flatfile
    common = reordered.query("trial < 3").sort_values("record_id", ignore_index=True)
    expected = whole[2:].sort_values("record_id", ignore_index=True)
    pd.testing.assert_frame_equal(common, expected, check_exact=True)
    pd.testing.assert_frame_equal(run(sites, **keywords, jobs=2).flatfile, whole, check_exact=True)
    assert not set(run(sites, **keywords, seed=2).flatfile.U_pga) & set(whole.U_pga)
    assert list(whole.groupby("event_id").ev_latitude.nunique()) == [1, 1]
    assert whole.ev_latitude.nunique() == 2


def test_a_dask_cluster_gives_the_same_records():
    distributed = pytest.importorskip("distributed")
    options = {"n_workers": 1, "processes": False, "dashboard_address": None}
    with distributed.Client(host="127.0.0.1", protocol="tcp", **options) as client:
        result = run(executor=client.get_executor())
    pd.testing.assert_frame_equal(result.flatfile, run().flatfile, check_exact=True)


def test_runs_at_several_magnitudes_can_be_joined_and_fitted():
    sites = pd.DataFrame({"lon": 12.85 + np.geomspace(0.03, 0.6, 6), "lat": 43.02})
    mags = (4.5, 5.0, 5.5, 6.0)
    joined = pd.concat([run(sites, **SIZED, mag=mag, method="point").flatfile for mag in mags])
    assert (joined.event_id.nunique(), joined.station_code.nunique()) == (8, 6)
    fitted = itagmpe.fit(joined, form="zm02", imts=["PGA"])
    assert list(fitted.n_records) == [48]


def test_a_second_run_replaces_the_first(tmp_path):
    run(out=tmp_path, save_records=True)
    run(out=tmp_path, trials=1, slip="random")
    assert len(pd.read_csv(tmp_path / "flatfile.csv")) == 1
    assert not (tmp_path / "records").exists()


def test_saved_records_go_through_process_unchanged(tmp_path):
    result = run(written(tmp_path, TABLE), out=tmp_path / "out", save_records=True)
    assert len(list((tmp_path / "out/records").iterdir())) == 12
    again = itagmpe.process(tmp_path / "out/records", periods=[0.3])
    ours, again = (frame.sort_values("record_id") for frame in (result.flatfile, again))
    for name in ("station_code", "event_id", "simulated"):
        assert list(again[name]) == list(ours[name])
    for name in ("U_pga", "V_pgv", "rotD50_T0_300", "JB_dist"):
        np.testing.assert_allclose(again[name], ours[name], rtol=1e-5)


def test_a_profile_multiplies_the_spectrum_by_its_transfer_function():
    keywords = {"method": "point", "trials": 10}
    soil, rock = run(ONE.assign(profile="clay"), profiles=SOIL, **keywords), run(**keywords)
    expected = itagmpe.soil(SOIL, frequencies=[0.4, 1, 2, 3]).amplification
    assert ratio_of_spectra(soil, rock, [0.4, 1, 2, 3]) == pytest.approx(list(expected), rel=0.02)
    assert soil.flatfile.vs30_m_sec[0] == pytest.approx(160)
    record = soil.records["a", 1].first
    assert abs(record[:400]).max() < 1e-4 * abs(record).max()


def test_a_calibrated_term_multiplies_the_spectrum():
    terms = pd.DataFrame({"station_id": "IT.a", "frequency": [4, 1], "amplification": [8, 2]})
    ratios = ratio_of_spectra(run(site_terms=terms), run(), [0.5, 2, 10])
    assert ratios == pytest.approx([2, 4, 8], rel=0.01)
    named = ONE.assign(station_id="b", site_term="IT.a")
    assert (run(named, site_terms=terms).flatfile.U_pga > 3 * run().flatfile.U_pga).all()


def test_vs30_takes_the_parameters_term_unless_a_profile_replaces_it():
    parameters = {"vs30_amplification": [[0, 1, 3.0], [800, 1, 1.0]]}
    soft, rock = (run(ONE.assign(vs30=x), parameters=parameters) for x in (200, 900))
    assert list(soft.flatfile.U_pga / rock.flatfile.U_pga) == pytest.approx([3, 3])
    assert not any("does not change" in note for note in soft.notes)
    layered = {"sites": ONE.assign(vs30=200, profile="clay"), "profiles": SOIL}
    once = run(**layered, parameters=parameters).flatfile.U_pga
    assert list(once) == pytest.approx(list(run(**layered).flatfile.U_pga))


def test_parameters_on_rjb_keep_their_spectrum_beside_a_long_fault():
    parameters = {"distance": "rjb", "pseudo_depth": 7}
    keywords = {**SIZED, "mag": 7, "parameters": parameters, "trials": 10, "subfault": 5}
    point = run(**keywords, method="point")
    bands = np.geomspace(2, 10, 20)
    assert ratio_of_spectra(run(**keywords), point, bands).mean() == pytest.approx(1, abs=0.08)
    assert ratio_of_spectra(run(**keywords, subfault_distances="own"), point, bands).mean() < 0.75


@pytest.mark.parametrize(
    "text",
    [
        "12.9,43.1\n",
        "Longitude;Latitude\n12,9;43,1\n",
        "#,,comment\nlat,lon,vs30measured,z1pt0\n43.1,12.9,0,40\n",
        '<nrml xmlns="x"><siteModel><site lon="12.9" lat="43.1" vs30="800"/></siteModel></nrml>',
    ],
)
def test_sites_as_the_engine_and_spreadsheets_write_them(tmp_path, text):
    [site], _ = read_sites(written(tmp_path, text), Notes())
    assert (site.id, site.lon, site.lat) == ("12.90000E_43.10000N", 12.9, 43.1)


@pytest.mark.parametrize(
    "text", ["# top\n1 2 3\n\n0\t1,5  4,5\n", "1,2,3\r\n0, 1.5, 4.5,\r\n", "1;2;3\n0;1,5;4,5"]
)
def test_slip_as_people_write_it(tmp_path, text):
    assert read_slip(written(tmp_path, text)) * 2 == pytest.approx(
        np.array([[1, 2, 3], [0, 1.5, 4.5]])
    )


def test_a_spreadsheets_error_is_no_comment(tmp_path):
    with pytest.raises(ValueError, match="row 2: '#DIV/0!' is not a number"):
        read_slip(written(tmp_path, "sep=,\n#DIV/0!,1\n1,2\n"))


def test_slip_runs_along_the_strike_and_sets_the_subfaults():
    ends = pd.DataFrame({"lon": [12.79, 12.90], "lat": [43.07, 42.97]})
    result = run(ends, slip=[[1, 0, 0, 0], [1, 0, 0, 0]], subfault=None)
    assert result._run.worker.scenario.source.subfaults.shape == (2, 4)
    northwest, southeast = result.medians["PGA (cm/s²)"]
    assert northwest > 1.5 * southeast
    assert any("about 100%" in note for note in result.notes)


def test_a_gridded_rupture_is_simulated_as_the_plane_through_its_points(tmp_path):
    pytest.importorskip("openquake")
    text = RUPTURE.read_text()
    corners = re.findall(r'(?:Left|Right) lon="(.*)" lat="(.*)" depth="(.*)"', text)
    points = " ".join(" ".join(corner) for corner in reversed(corners))
    text = text[: text.index("<planarSurface")].replace("singlePlane", "gridded")
    text = text.replace("<nrml", '<nrml xmlns:gml="http://www.opengis.net/gml"')
    text += f"<griddedSurface><gml:posList>{points}</gml:posList></griddedSurface>"
    gridded = run(rupture=written(tmp_path, f"{text}</griddedRupture></nrml>", "points.xml"))
    assert list(gridded.flatfile.U_ia) == pytest.approx(list(run().flatfile.U_ia), 0.02)


def test_a_fault_in_two_planes_is_simulated_as_the_one_that_they_make(tmp_path):
    pytest.importorskip("openquake")
    text = RUPTURE.read_text().replace("singlePlane", "multiPlanes")
    plane = text[text.index("<planarSurface") : text.index("</multiPlanes")]
    top, bottom = 'lon="12.87202" lat="43.03833"', 'lon="12.82205" lat="43.00768"'
    first = plane.replace('lon="12.91943" lat="42.99699"', top)
    first = first.replace('lon="12.86946" lat="42.96634"', bottom)
    second = plane.replace('lon="12.82454" lat="43.07966"', top)
    second = second.replace('lon="12.77457" lat="43.04901"', bottom)
    halves = written(tmp_path, text.replace(plane, second + first), "halves.xml")
    assert list(run(rupture=halves).flatfile.U_ia) == pytest.approx(list(run().flatfile.U_ia), 0.02)


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [
        ({"preset": None}, "give --parameters, or a --preset"),
        ({"parameters": {"kappa": -1}}, "kappa"),
        ({"rupture": None, "mag": 6}, "or else --hypocentre, --strike, --dip, --rake"),
        ({**SIZED, "mag": 6, "dip": 0}, "the dip is 0"),
        ({**SIZED, "mag": math.nan}, "mag is nan"),
        ({"strike": 10}, "one or the other"),
        ({"hypocentre": (13.3, 43, 6)}, "km from the fault, so rupture cannot start"),
        ({"method": "exim"}, "did you mean exsim"),
        ({"trials": 0}, "trials is 0"),
        ({"seed": 1.5}, "seed is 1.5"),
        ({"dt": 0}, "dt is 0"),
        ({"subfault": -2}, "subfault is -2"),
        ({"rupture_velocity": 2.8}, "fraction of the shear velocity"),
        ({"slip": [[1, -1]]}, "row 1, column 2"),
        ({"slip": [[0, 0]]}, "0 everywhere"),
        ({"slip": "randon"}, "cannot read randon"),
        ({"sites": ONE.drop(columns="lat")}, "no column lat"),
        ({"sites": ONE.assign(lon=43.1, lat=12.9)}, "exchanged"),
        ({"sites": ONE.assign(lat=None)}, "lat, row 1: the value is missing"),
        ({"sites": ONE.assign(vs30=0.8)}, "vs30, row 1: it is 0.8"),
        ({"sites": pd.concat([ONE, ONE])}, "rows 1 and 2: the site a is listed twice"),
        ({"sites": ONE.assign(profile="cley"), "profiles": SOIL}, "did you mean clay"),
        ({"profiles": SOIL}, "names a profile"),
        ({"sites": ONE.assign(site_term="x")}, "--site-terms"),
        ({"subfault": 0.05}, "subfaults, past the limit of 10,000"),
        ({"trials": 10**9}, r"1,000,000,000 records .* GB of memory and [\d,.]+ hours"),
        ({"trials": 500_000, "save_records": True}, "20 GB of saved records"),
    ],
)
def test_bad_input_is_refused_before_anything_is_written(tmp_path, keywords, cause):
    with pytest.raises(ValueError, match=cause):
        run(**keywords, out=tmp_path / "out")
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("keywords", "note"),
    [
        ({"dt": 0.05}, "lies above 10 Hz"),
        ({"method": "point", "slip": "random"}, "no use of --subfault, --slip"),
        ({"mag": 7}, "outside its calibrated range: mag"),
        ({"sites": ONE.assign(profil="clay")}, "did you mean profile"),
        ({"slip": np.ones((8, 5))}, "each row is one depth"),
        ({"method": "dsm", "parameters": {"stress_drop": 50}}, "times theirs"),
        ({}, "No vs30 at 1 site"),
    ],
)
def test_what_could_mislead_is_noted(keywords, note):
    with pytest.warns(itagmpe.AssumptionWarning, match=note):
        run(**keywords, trials=1)


damage = st.integers(0, len(TABLE)), st.integers(0, 6), st.text(',;\n"<#-.019e naif', max_size=3)


@given(*damage)
def test_damaged_sites_are_refused_or_lie_on_the_earth(tmp_path, start, cut, inserted):
    path = written(tmp_path, TABLE[:start] + inserted + TABLE[start + cut :])
    try:
        sites, _ = read_sites(path, Notes())
    except ValueError as error:
        assert str(path) in str(error)  # noqa: PT017
    else:
        assert all(abs(site.lon) <= 180 and abs(site.lat) <= 90 for site in sites)


@given(*damage)
def test_damaged_slip_is_refused_or_has_a_mean_of_one(tmp_path, start, cut, inserted):
    text = "0.5 1.25 2\n" * 8
    path = written(tmp_path, text[:start] + inserted + text[start + cut :])
    try:
        slip = read_slip(path)
    except ValueError as error:
        assert str(path) in str(error)  # noqa: PT017
    else:
        assert slip.mean() == pytest.approx(1)


@given(*damage)
def test_damaged_site_terms_are_refused_or_positive(tmp_path, start, cut, inserted):
    text = "station_id,frequency,amplification\na,0.5,1.25\na,2,3.5\na,10,0.8\nb,2,1.5\n"
    path = written(tmp_path, text[:start] + inserted + text[start + cut :])
    try:
        [site], _ = read_sites(ONE, Notes(), site_terms=path)
    except ValueError as error:
        assert str(path) in str(error) or "no site has the id" in str(error)  # noqa: PT017
    else:
        assert np.isfinite(site.term.ln_ratio(np.array([0.0, 1, 100]))).all()


def test_the_summarys_percentiles_are_those_of_the_flatfile():
    run = itagmpe.simulate(RUPTURE, ONE, preset="CentralApennines", method="point", periods=[1])
    [row] = run.summary.query("component == 'single' and imt == 'PGA'").itertuples()
    peaks = np.r_[run.flatfile["U_pga"], run.flatfile["V_pga"]]
    assert [row.p16, row.p84] == pytest.approx(np.percentile(np.abs(peaks), [16, 84]), rel=1e-5)


def test_the_mechanism_is_labelled_as_process_labels_it():
    fault = {"mag": 5, "hypocentre": (12.9, 43, 8), "strike": 0, "dip": 60, "rake": -40}
    run = itagmpe.simulate(sites=ONE, preset="CentralApennines", method="POINT", trials=1, **fault)
    assert run.flatfile["fm_type_code"][0] == "NF"
