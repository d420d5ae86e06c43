"""Flatfiles as people have them."""

import csv
import io

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from itagmpe import predict, rank, residuals
from itagmpe.flatfiles.columns import LIMIT_MB
from support import FLATFILE, ITA10, example_frame, notes_of, shared

IMTS = ["PGA", "PGV", "SA(1.0)"]
TEXT = FLATFILE.read_text()
ROWS = list(csv.reader(TEXT.splitlines()[1:]))
SCORES = ["n_records", "bias", "tau", "phi", "llh", "edr"]


def scores(source, **keywords):
    return rank(source, ITA10, IMTS, **keywords)[SCORES].to_numpy(float)


def saved(rows, **dialect):
    text = io.StringIO()
    csv.writer(text, **dialect).writerows(rows)
    return text.getvalue()


def with_commas(row):
    return [cell if "(" in cell else cell.replace(".", ",") for cell in row]


ITALIAN = saved(map(with_commas, ROWS), delimiter=";").replace("S01", "Città")
SAVED = {
    "italian spreadsheet": ITALIAN.encode("cp1252"),
    "thousands": ITALIAN.replace(";1187;", ";1.187;").encode(),
    "quoted decimal commas": saved(map(with_commas, ROWS)).encode(),
    "bom": TEXT.encode("utf-8-sig"),
    "utf-16 with tabs": saved(ROWS, delimiter="\t").encode("utf-16"),
    "upper case": TEXT.upper().encode(),
    "title and blank rows": ("My records, 2026\n,,,\n\n" + TEXT.replace("\n", "\n\n")).encode(),
    "separator line": ("sep=;\n" + ITALIAN).encode(),
    "old mac line ends": TEXT.replace("\n", "\r").encode(),
    "spaces": TEXT.replace(",", " , ").encode(),
    "trailing separators": TEXT.replace("\n", ",,\n").encode(),
}


@pytest.mark.parametrize("how", SAVED)
def test_the_way_of_saving_changes_nothing(tmp_path, how):
    (tmp_path / "records.txt").write_bytes(SAVED[how])
    assert_allclose(scores(tmp_path / "records.txt"), scores(example_frame()), rtol=1e-9)


def test_a_thousands_separator_is_read_from_the_files_own_convention(tmp_path):
    (tmp_path / "a.csv").write_text("mag;rjb;vs30;PGA\n5,5;10;1.200;0,1\n5,5;10;300;0,1\n")
    expected = np.log(0.1 / predict(ITA10, "PGA", mag=5.5, rjb=10, vs30=[1200, 300]).median)
    assert_allclose(residuals(tmp_path / "a.csv", ITA10)["total"], expected)


def test_a_workbook_with_a_cover_sheet(tmp_path):
    with pd.ExcelWriter(tmp_path / "records.xlsx") as book:
        pd.DataFrame({"About": ["records"]}).to_excel(book, sheet_name="cover")
        example_frame().to_excel(book, sheet_name="data", startrow=2, index=False)
    assert_allclose(scores(tmp_path / "records.xlsx"), scores(FLATFILE), rtol=1e-9)


def test_egsim_names_are_in_g_and_it_says_so():
    names = {"event_id": "evt_id", "station_id": "sta_id", "mag": "magnitude"}
    frame = example_frame().rename(columns=lambda name: names.get(name, name.split(" ")[0]))
    assert_allclose(scores(frame), scores(FLATFILE))
    assert "PGA is read in g" in notes_of(rank(frame, ITA10))


@pytest.mark.parametrize(("unit", "factor"), [("cm/s2", 980.665), ("m/s²", 9.80665)])
def test_other_units_are_never_taken_for_g(unit, factor):
    frame = example_frame()
    frame["PGA"] = frame.pop("PGA (g)") * factor
    with pytest.raises(ValueError, match=r"column PGA: in g, .* times the usual.*--units"):
        rank(frame, ITA10)
    assert_allclose(rank(frame, ITA10, units=unit)["llh"], rank(FLATFILE, ITA10)["llh"])
    assert ("is that unit right" in notes_of(rank(frame, ITA10, units="g"))) == (factor > 100)


def test_columns_can_be_named():
    frame = example_frame().rename(columns={"mag": "Magnitudo", "PGA (g)": "picco"})
    frame["mw"] = 3.0
    with pytest.raises(ValueError, match="--column PGA=COLUMN"):
        rank(frame, ITA10)
    named = rank(frame, ITA10, columns={"mag": "magnitudo", "PGA": "picco"}, units="g")
    assert_allclose(named["llh"], rank(FLATFILE, ITA10)["llh"])


def test_unusable_motions_are_counted():
    frame = example_frame()
    frame.loc[:5, "PGA (g)"] = [0, 0, -0.1, np.nan, np.nan, -999]
    table = rank(frame, ITA10)
    assert "3 missing motions, 2 zero motions, 1 negative motion" in notes_of(table)
    assert_allclose(table[SCORES], rank(frame[6:], ITA10)[SCORES])


def test_stand_ins_are_named_and_counted():
    frame = example_frame().assign(ec8="B*")
    frame.loc[:2, "rjb"] = frame.loc[:0, "vs30"] = np.nan
    notes = notes_of(rank(frame, ITA10))
    assert "No rjb in 3 of 480 rows: replaced by repi" in notes
    assert "No vs30 in 1 of 480 rows: replaced by a value within the EC8 class" in notes


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        ("mag,rjb,vs30,PGA\n", "no rows below its header"),
        ("a,b\n1,2\n", "no values for mag.*the file has: a and b"),
        ("mag,rjb,PGA\n5,10,0.1\n", f"no values for vs30, which {ITA10} needs"),
        ("mag,rjb,vs30,PGA\n5,10,400,0.1\n\n5,ten,400,0.1\n", "column rjb, row 4: 'ten' is not"),
        ("mag,rjb,vs30,PGA\n5,-3,400,0.1\n", "column rjb, row 2: rjb is -3"),
        ("mag,rjb,vs30,PGA\n5,10,400,inf\n", "column PGA, row 2: 'inf' is not"),
        ("mag,rjb,vs30,PGA\n5,10,400,0,1\n", "row 2: it has 5 fields, and the header 4"),
        ("mag,rjb,vs30,PGA\n5,10,400,0.1\n5,10\n", "row 3: it has 2 fields"),
        ("mag;rjb;vs30;PGA\n5;10;1,200;1\n", "column vs30, row 2: '1,200' is ambiguous"),
        ("mag,rjb,vs30,PGA,pga\n5,10,400,0.1,0.2\n", "two columns are named pga"),
        (
            "mag,rjb (s),vs30,PGA\n5,10,400,0.1\n",
            r"rjb \(s\): 's' is not a unit that converts to km",
        ),
        ("mag,rjb,vs30,sof,PGA\n5,10,400,XX,0.1\n", "column sof, row 2: 'XX' is not a mechanism"),
        ("mag,rjb,vs30,PGA\n5,10,400,0\n", "no record is left.*1 zero motion"),
        ("PK\x03\x04 cut short", "not a readable .xlsx"),
    ],
)
def test_a_refusal_names_the_cause(tmp_path, text, message):
    (tmp_path / "bad.csv").write_text(text)
    with pytest.raises(ValueError, match=message):
        rank(tmp_path / "bad.csv", ITA10, out=tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_a_file_past_the_limit_is_refused_unread(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(LIMIT_MB * 10**6 + 1)
    with pytest.raises(ValueError, match="larger than the limit of 1000 MB"):
        rank(tmp_path / "huge.csv", ITA10)


@pytest.mark.parametrize(
    ("model", "distance", "observed"),
    [
        (ITA10, "rjb", 60),
        ("BindiEtAl2010", "rjb", 90),
        ("BindiEtAl2011Vertical", "rjb", 25),
        ("BindiEtAl2004", "rhypo", 60),
    ],
)
def test_each_model_gets_its_own_component_from_esm(tmp_path, model, distance, observed):
    (tmp_path / "esm.csv").write_text(
        "event_id;Mw;ev_depth_km;fm_type_code;epi_dist;JB_dist;vs30_m_sec;vs30_m_sec_WA;"
        "U_pga;V_pga;W_pga;rotD50_pga;U_T90\nIT-1;5.5;5;TF;12;;;500;-40;90;-25;70;9\n"
    )
    inputs = {"mag": 5.5, distance: {"rjb": 12, "rhypo": 13}[distance], "vs30": 500, "rake": 90}
    expected = np.log(observed / 980.665 / predict(model, "PGA", **inputs).median)
    assert_allclose(residuals(tmp_path / "esm.csv", model)["total"], expected)


def test_a_period_between_the_files_is_interpolated_in_log_log():
    frame = example_frame()
    between = np.sqrt(frame["SA(1.0) (g)"] * frame["SA(2.0) (g)"])
    imt = f"SA({2**0.5})"
    explicit = frame.assign(**{f"{imt} (g)": between})
    assert_allclose(rank(frame, ITA10, imt)["llh"], rank(explicit, ITA10, imt)["llh"])
    with pytest.raises(ValueError, match=r"no values for SA\(0.2\)"):
        rank(frame, ITA10, "SA(0.2)")


@pytest.mark.parametrize(
    ("name", "records"),
    [("esm_2018_sample.csv", 95), ("ita18_pga_stations.csv", 4784), ("ita18_rotd50.csv", 5737)],
)
def test_the_reference_flatfiles_need_no_flags(name, records):
    [row] = rank(shared(f"reference/flatfiles/{name}"), ITA10).itertuples()
    assert row.n_records == records
    assert abs(row.bias) < 1
    assert np.isnan(row.phi_s2s) == (name == "ita18_rotd50.csv")


def test_a_header_outranks_an_implied_unit_and_contradicts_a_stated_one():
    frame = example_frame()
    with pytest.raises(ValueError, match=r"PGA \(g\): --units says m/s2"):
        rank(frame, ITA10, units="m/s2")
    assert_allclose(
        rank(frame, ITA10, "PGV", units="m/s2")["llh"], rank(frame, ITA10, "PGV")["llh"]
    )


def test_a_named_column_displaces_the_files_own_components():
    frame = example_frame().assign(U_pga=1.0, V_pga=1.0).rename(columns={"PGA (g)": "mine (g)"})
    assert_allclose(
        rank(frame, ITA10, columns={"PGA": "mine"})["llh"], rank(FLATFILE, ITA10)["llh"]
    )


def test_shakemaps_period_codes_are_not_read_as_seconds():
    with pytest.raises(ValueError, match=r"no values for SA\(3.0\)"):
        rank(example_frame().assign(psa03=0.01), ITA10, "SA(3.0)")


def test_what_could_mislead_is_noted():
    frame = example_frame().rename(columns={"mag": "ML"}).assign(ec8=["E*", "B"] * 240)
    frame.loc[:4, "vs30"] = np.nan
    models = [ITA10, "ZonnoMontaldo2002(magnitude_conversion=mps04)"]
    notes = notes_of(rank(frame, models, settings={"vs30": 800}, query="ec8 == 'E'"))
    for part in ("keeps 240 of 480", "cannot tell class E", "as if it were Mw", "3 of 240 rows"):
        assert part in notes


def test_a_period_that_the_filter_removed_is_left_out():
    frame = example_frame().assign(
        U_hp=[0.5, 0.6, 0.1, np.nan] * 120, V_hp=[0.1, 0.1, 0.7, 0.1] * 120
    )
    table = rank(frame, ITA10, ["PGA", "SA(1.0)", "SA(2.0)"])
    assert list(table["n_records"]) == [480, 480, 240]
    assert "SA(2.0): left out 240 records whose high-pass filter" in notes_of(table)
    usable = example_frame()[[True, False, False, True] * 120]
    assert_allclose(table["llh"][2], rank(usable, ITA10, "SA(2.0)")["llh"][0])


def test_the_filter_rule_is_ita18s_own():
    path = shared("reference/flatfiles/ita18_rotd50.csv")
    frame = pd.read_csv(path)
    published = int((frame["rotD50_T4"] > 0).sum())
    frame["rotD50_T4"] = frame["rotD50_T2"].fillna(1)
    assert rank(frame, ITA10, "SA(4.0)")["n_records"][0] == published < len(frame)


def test_a_column_that_would_do_nothing_is_noted():
    frame = example_frame().assign(site_class="E")
    assert "site_class is not read" in notes_of(rank(frame, ITA10))
    assert "is not read" not in notes_of(rank(frame, ITA10, columns={"ec8": "site_class"}))
