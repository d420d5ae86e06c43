import re
from xml.etree import ElementTree as ET

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from itagmpe import _core, rank, residuals
from support import EXAMPLES, FLATFILE, ITA10, example_frame, italian_records, notes_of

MODELS = [ITA10, "BindiEtAl2010", 'AmbraseysEtAl1996Native(magnitude_conversion="mps04")']


def test_the_scores_of_ita10_on_the_italian_records():
    table = rank(models=ITA10, imts=["PGA", "SA(1.0)"], **italian_records())
    assert list(table["n_records"]) == [4949, 4949]
    assert_allclose(table["llh"], [1.917, 1.695], atol=5e-4)
    assert_allclose(table["mean_residual"], [0.053, 0.033], atol=5e-4)
    assert "lacks the geometric mean component" in notes_of(table)


@pytest.mark.parametrize(
    "change", [{"event_id": "one"}, {"event_id": range(480)}, {"event_id": ""}]
)
def test_ids_that_cannot_split_leave_tau_blank_and_say_so(change):
    table = rank(example_frame().assign(**change), ITA10)
    assert np.isnan(table["tau"][0])
    assert table["llh"][0] == pytest.approx(rank(FLATFILE, ITA10)["llh"][0])
    assert "tau is blank" in notes_of(table)


def test_the_files(tmp_path):
    imts = ["PGA", "SA(1.0)"]
    table = rank(FLATFILE, MODELS, imts, out=tmp_path, report=False)
    written = pd.read_csv(tmp_path / "ranking.csv")
    assert list(written) == "model imt n_records bias tau phi llh edr weight".split()  # noqa: SIM905
    pd.testing.assert_frame_equal(written, table[list(written)], check_dtype=False)
    assert written["model"][0] == ITA10
    for _, rows in written.groupby("imt"):
        assert_allclose(rows["weight"], 2 ** -rows["llh"] / (2 ** -rows["llh"]).sum())
    pd.testing.assert_frame_equal(
        pd.read_csv(tmp_path / "residuals.csv"),
        residuals(FLATFILE, MODELS, imts),
        check_dtype=False,
        atol=6e-6,
    )
    likelihoods = 2 ** -written.groupby("model")["llh"].mean()[MODELS]
    tree = ET.parse(tmp_path / "gmpe_logic_tree.xml")
    weights = [float(each.text) for each in tree.iterfind(".//{*}uncertaintyWeight")]
    assert_allclose(weights, likelihoods / likelihoods.sum(), atol=2e-6)
    again = rank(FLATFILE, imts=imts, logic_tree=tmp_path / "gmpe_logic_tree.xml")
    pd.testing.assert_frame_equal(again, table)


def test_models_share_their_records_and_the_cause_is_named():
    frame = example_frame()
    table = rank(frame, [ITA10, "BenitoEtAl1992Friuli"], "SA(0.1)")
    rock = frame["vs30"] > 750
    assert list(table["n_records"]) == [rock.sum()] * 2
    assert re.search(rf"left out {(~rock).sum()} records.*BenitoEtAl1992Friuli", notes_of(table))


def test_records_outside_a_range_stay_unless_asked():
    frame = example_frame()
    inside = frame["mag"].between(4.5, 5.9) & (frame["repi"] <= 100)
    [row] = rank(frame, "ZonnoMontaldo2002").itertuples()
    assert (row.n_records, row.share_outside) == (480, pytest.approx(1 - inside.mean()))
    assert rank(frame, "ZonnoMontaldo2002", in_range=True)["n_records"][0] == inside.sum()


def test_a_query_takes_the_files_names_and_ours():
    frame = example_frame().rename(columns={"rjb": "JB_dist"}).assign(Region=["a", "b"] * 240)
    kept = frame.query("JB_dist < 50 and Region == 'a' and mag > 5")
    table = rank(frame, ITA10, query="rjb < 50 and region == 'a' and MAG > 5")
    assert_allclose(table["llh"], rank(kept, ITA10)["llh"])


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"models": [ITA10, "BindiEtAl2011Vertical"]}, "vertical and horizontal"),
        ({"models": "BindiEtAl2011Vertical"}, "W_PGA, which is the vertical component"),
        ({"models": "BindiEtAl2004", "imts": "SA(1.0)"}, "BindiEtAl2004: SA.* is not supported"),
        ({"models": []}, "no model was given"),
        ({"models": f"{ITA10}(3)"}, "each option needs its name"),
        ({"query": "magg > 5"}, "'magg' is not defined"),
        ({"query": "mag"}, "must be a condition"),
        ({"query": "mag > 9"}, "no row of"),
        ({"settings": {"vs3": 400}}, "did you mean vs30"),
        ({"units": "furlongs"}, "is not a unit of PGA"),
    ],
)
def test_bad_requests(keywords, message):
    with pytest.raises(ValueError, match=message):
        rank(FLATFILE, **{"models": ITA10} | keywords)


def test_a_files_text_stays_text(tmp_path):
    frame = example_frame()
    frame["event_id"] = "=cmd|" + frame["event_id"] + '",\n<b>'
    path = tmp_path / "<script>$_$.csv"
    frame.to_csv(path, index=False)
    rank(path, ITA10, out=tmp_path / "out", trt='a"<&>')
    for name in ("residuals.csv", "records.csv"):
        assert list(pd.read_csv(tmp_path / "out" / name)["event_id"]) == list(
            "'" + frame["event_id"]
        )
    page = (tmp_path / "out" / "report.html").read_text()
    assert "&lt;script&gt;$_$.csv" in page
    assert "<script" not in page
    assert re.findall(r'src="(.{10})', page) == ["data:image"] * 2
    assert all((tmp_path / "out" / x).is_file() for x in re.findall(r'href="([^#"]+)"', page))
    [branches] = ET.parse(tmp_path / "out" / "gmpe_logic_tree.xml").iterfind(
        ".//{*}logicTreeBranchSet"
    )
    assert branches.get("applyToTectonicRegionType") == 'a"<&>'

    rank(path, ITA10, out=tmp_path / "out", report=False)
    assert not list((tmp_path / "out").glob("*.[hp]*")), "the earlier report would mislead"


def test_the_written_tree_keeps_the_region_of_the_one_that_was_read(tmp_path):
    tree = (EXAMPLES / "umbria_marche" / "gmpe_logic_tree.xml").read_text()
    (tmp_path / "etna.xml").write_text(tree.replace("Active Shallow Crust", "Volcanic"))
    rank(FLATFILE, logic_tree=tmp_path / "etna.xml", out=tmp_path, report=False)
    assert 'RegionType="Volcanic"' in (tmp_path / "gmpe_logic_tree.xml").read_text()


def test_a_note_tells_two_variants_of_a_model_apart():
    models = ["BindiEtAl2004(site_class=rock)", "BindiEtAl2004(site_class=rock, sigma=0.7)"]
    notes = notes_of(rank(FLATFILE, models))
    assert 'BindiEtAl2004(site_class="rock"): ' in notes
    assert "sigma=0.7): " not in notes


def test_residuals_are_written_as_python_would_round_them():
    random = np.random.default_rng(0)
    values = np.append(random.normal(size=2000) * 10.0 ** random.integers(-6, 4, 2000), 9.999996)
    rows, bounds = np.zeros(len(values), np.uintp), np.array([0, 1], np.uintp)
    text = _core.csv_lines(b"a,", b"b", bounds, rows, [values, values * np.nan])
    assert text.decode().splitlines() == [f"a,b,{value:.5f}," for value in values]


def test_a_folder_with_one_record_has_its_page(tmp_path):
    (tmp_path / "flatfile.csv").write_text("mag,rjb,vs30,PGA\n5,10,400,0.1\n")
    assert rank(tmp_path, ITA10, out=tmp_path / "rank")["n_records"][0] == 1
    assert (tmp_path / "rank" / "scores.png").exists()


def test_a_doubt_of_the_model_itself_comes_first():
    table = rank(FLATFILE, ["BindiEtAl2004", "zm02"], "PGV")
    assert table.attrs["notes"][0].startswith("ZonnoMontaldo2002: its PGV")


def test_a_preset_is_told_from_a_model():
    with pytest.raises(ValueError, match=r"WeakMotionRVT\(preset=EasternAlps\)"):
        rank(FLATFILE, "EasternAlps")
