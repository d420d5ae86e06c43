"""Invented records in each provider's layout.

Most files in tests/field hold the records of clean.csv. The expected scores were computed apart,
with numpy and the published coefficients.
"""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from itagmpe import inspect, predict, rank, residuals
from itagmpe.cli import main
from itagmpe.flatfiles.columns import our_names
from itagmpe.flatfiles.layouts import layouts
from support import FIELD, ITA10, notes_of, shared

IMTS = ["PGA", "SA(1.0)", "SA(2.0)"]
CLEAN = [(36, 0.0488, 1.7314), (36, 0.0284, 1.7127), (30, 0.0138, 1.8012)]
NO_MECHANISM = [(36, -0.0142, 1.8216), (36, -0.0430, 1.7938), (30, -0.0430, 1.8921)]


def frame_of(name):
    return pd.read_csv(FIELD / name, sep=None, engine="python")


def assert_scores(table, expected, tolerance=1e-4):
    assert_allclose(table[["n_records", "bias", "llh"]], expected, atol=tolerance)


@pytest.mark.parametrize(
    ("name", "layout"),
    [
        ("clean.csv", "plain"),
        ("oblique.csv", "plain"),
        ("esm_service.csv", "ESM web service"),
        ("esm_preferred.csv", "ESM web service"),
        ("gem.csv", "GEM"),
        ("ngawest2.csv", "NGA-West2"),
        ("nzgmdb.csv", "New Zealand"),
        ("egsim_gaps.csv", "eGSIM"),
        ("usable_period.csv", "eGSIM"),
    ],
)
def test_every_layout_gives_the_clean_scores(name, layout):
    table = rank(FIELD / name, ITA10, IMTS)
    assert_scores(table, CLEAN)
    assert table["tau"].notna().all()
    assert inspect(FIELD / name).attrs["layout"] == layout
    # As pandas reads it, with codes turned into floats, and with its columns in another order.
    assert_scores(rank(frame_of(name).iloc[:, ::-1], ITA10, IMTS), CLEAN)


def test_each_layout_speaks_of_quantities_that_we_know():
    assert all(set(layout.columns) <= set(our_names()) for layout in layouts())


def test_gmprocess_is_in_percent_of_g():
    table = rank(FIELD / "gmprocess.csv", ITA10, IMTS, settings={"vs30": 500})
    assert_scores(table, NO_MECHANISM)


def test_later_gmprocess_headers_and_the_component_in_the_files_name(tmp_path):
    frame = frame_of("gmprocess.csv").assign(**{"SA(T=1.0000, D=0.100)": 1.0})
    frame = frame.rename(columns={f"SA({x}.000)": f"SA(T={x}.0000, D=0.050)" for x in "12"})
    for name, component in (("rotd(percentile=50.0)", "RotD50"), ("h2", "unstated")):
        frame.to_csv(path := tmp_path / f"a_metrics_{name}.csv", index=False)
        table = rank(path, ITA10, IMTS, settings={"vs30": 500})
        assert_scores(table, NO_MECHANISM)
        assert set(table["component"]) == {component}
    frame.to_csv(path := tmp_path / "a_metrics_z.csv", index=False)
    with pytest.raises(ValueError, match="vertical component alone"):
        rank(path, ITA10, settings={"vs30": 500})
    assert rank(path, "BindiEtAl2011Vertical", settings={"vs30": 500})["n_records"][0] == 36


def test_ngas_codes_and_its_soil_column():
    frame = frame_of("ngawest2.csv").drop(columns=["Rake Angle (deg)", "Hypocenter Depth (km)"])
    assert_scores(rank(frame, ITA10, IMTS), CLEAN)
    assert rank(frame, ITA10, query="mechanism == 'TF'")["n_records"][0] == 8
    assert "No hypo_depth" in notes_of(rank(frame.drop(columns="HypD (km)"), "BindiEtAl2004"))
    with pytest.raises(ValueError, match="whose damping is not 5 %"):
        rank(frame.assign(**{"Damping (%)": 10}), ITA10, "SA(1.0)")
    with pytest.raises(ValueError, match="vertical component alone"):
        rank(frame.rename(columns={"HP-H1 (Hz)": "HP-V (Hz)"}), ITA10)


def test_new_zealands_components():
    frame = frame_of("nzgmdb.csv").rename(columns={"HPF": "HPF_h"}).drop(columns="fmin_max")
    both = pd.concat([frame, frame.assign(component="ver")])
    with pytest.raises(ValueError, match=r"several components \('geom' and 'ver'\)"):
        rank(both, ITA10)
    assert_scores(rank(both, ITA10, IMTS, query="component == 'geom'"), CLEAN)
    with pytest.raises(ValueError, match="RotD0"):
        rank(frame.assign(component="rotd0"), ITA10)
    assert "one horizontal component" in notes_of(rank(frame.assign(component="090"), ITA10))


def test_gems_arias_intensity_takes_each_events_own_unit():
    model, frame = "SabettaPugliese1996Native", frame_of("gem.csv")
    assert_scores(rank(FIELD / "gem.csv", model, "IA"), [(36, -0.8146, 5.0757)])
    frame.loc[frame["event_id"].isin(["EV2", "EV5"]), ["U_ia", "V_ia"]] *= 100
    assert_scores(rank(frame, model, "IA"), [(36, -0.8146, 5.0757)])
    with pytest.raises(ValueError, match="IA=m/s"):
        rank(frame_of("gem.csv").drop(columns="longest_usable_period"), model, "IA")


def test_a_row_that_has_only_rotd50_is_kept():
    frame = frame_of("gem.csv")
    frame.loc[::2, frame.columns.str.match("[UV]_[pT]")] = np.nan
    table = rank(frame, ITA10, IMTS)
    assert_scores(table, CLEAN)
    assert "geometric mean component in 18 of 36 rows; RotD50 is used" in notes_of(table)


@pytest.mark.parametrize("name", ["egsim_gaps.csv", "gem.csv"])
def test_a_query_has_the_stand_ins_under_any_header(name):
    assert_scores(rank(FIELD / name, ITA10, query="rjb < 50"), [(29, -0.0041, 1.6755)])


def test_a_query_on_the_files_own_header_says_that_it_drops_the_blanks():
    table = rank(FIELD / "gem.csv", ITA10, query="JB_dist < 50")
    assert table["n_records"][0] == 16
    assert "whose JB_dist is blank; write rjb" in notes_of(table)


def test_an_impossible_motion_is_named_and_decides_nothing():
    table = rank(FIELD / "wild_value.csv", [ITA10, "BindiEtAl2010"])
    assert_scores(table[:1], [(35, 0.0923, 1.6950)])
    assert_allclose(table["weight"], [0.526, 0.474], atol=1e-3)
    assert "impossible motion in column PGA: row 19 (31,000 g)" in notes_of(table)


@pytest.mark.parametrize(
    ("name", "column", "imt", "factor"),
    [
        ("clean.csv", "PGA", "PGA", 981),
        ("clean.csv", "PGA", "PGA", 1e-3),
        ("clean.csv", "SA(1.0)", "SA(1.0)", 981),
        ("clean.csv", "PGV", "PGV", 1e6),
        ("esm_service.csv", "v_t1_000", "SA(1.0)", 1 / 981),
    ],
)
def test_a_cell_in_another_unit_contradicts_its_record(name, column, imt, factor):
    frame = frame_of(name)
    frame.loc[17, column] *= factor
    table = rank(frame, ITA10, imt)
    assert f"column {column}: row 18" in notes_of(table)
    assert_allclose(table["llh"], rank(frame.drop(index=17), ITA10, imt)["llh"])


def test_an_unusual_record_that_agrees_with_itself_is_kept_and_named():
    frame = frame_of("clean.csv")
    frame.loc[17, frame.columns.str.match("PG|SA")] *= 300
    table = rank(frame, ITA10)
    assert table["n_records"][0] == 36
    assert "check row 18" in notes_of(table)


@pytest.mark.parametrize(
    "imts", [["SA(2.0)", "SA(0.2)"], ["SA(0.2)", "SA(2.0)"], "SA(2.0)", "SA(3.0)"]
)
def test_displacements_are_refused_in_any_order(imts):
    with pytest.raises(ValueError, match="spectral displacements"):
        rank(FIELD / "esm_displacement.csv", ITA10, imts)


@pytest.mark.parametrize("imts", [["SA(0.2)", "SA(1.0)"], ["SA(1.0)", "SA(0.2)"]])
def test_every_column_has_its_own_check(imts):
    frame = frame_of("clean.csv")
    frame["SA(1.0)"] *= 9.81
    with pytest.raises(ValueError, match=r"column SA\(1.0\): in g"):
        rank(frame, ITA10, imts)


def test_great_distant_earthquakes_pass_in_g():
    table = rank(FIELD / "egsim_great.csv", ITA10, IMTS[:2])
    assert_scores(table, [(20, -1.9006, 6.2504), (20, -0.8461, 2.0974)])


@pytest.mark.parametrize("factor", [9.81, 100, 981])
@pytest.mark.parametrize("imt", IMTS[:2])
def test_great_distant_earthquakes_are_refused_in_other_units(factor, imt):
    frame = frame_of("egsim_great.csv").drop(columns="PGV")
    frame.loc[:, frame.columns.str.match("PGA|SA")] *= factor
    with pytest.raises(ValueError, match="--units"):
        rank(frame, ITA10, imt)


def test_records_that_are_not_free_field():
    table = rank(FIELD / "borehole.csv", ITA10)
    assert_scores(table, [(42, -0.0842, 1.8402)])
    for kind in ("2 from a borehole", "2 from inside a structure", "2 triggered late"):
        assert kind in notes_of(table)
    assert_scores(rank(FIELD / "borehole.csv", ITA10, IMTS, free_field=True), CLEAN)
    assert "does not say" in notes_of(rank(FIELD / "clean.csv", ITA10, free_field=True))


def test_a_station_list_takes_its_earthquake_from_a_rupture_or_from_settings():
    stations = FIELD / "stationlist.csv"
    table = rank(stations, ITA10, IMTS[:2], rupture=FIELD / "rupture.xml")
    assert_scores(table, [(12, 0.026, 1.755), (12, 0.016, 1.646)], 1e-3)
    assert "2 macroseismic" in table.attrs["notes"][0]
    point = {"mag": 6.2, "rake": -90, "hypo_lon": 13.2, "hypo_lat": 42.6}
    table = rank(stations, ITA10, IMTS[:2], settings=point)
    assert_scores(table, [(12, 0.288, 1.885), (12, 0.271, 1.850)], 1e-3)
    with pytest.raises(ValueError, match="--rupture"):
        rank(stations, ITA10)


def test_a_rupture_is_for_one_earthquake():
    keywords = {"rupture": FIELD / "rupture.xml"}
    with pytest.raises(ValueError, match="one earthquake"):
        rank(FIELD / "gem.csv", ITA10, **keywords)
    table = rank(FIELD / "gem.csv", ITA10, query="event_id == 'EV1'", **keywords)
    assert_scores(table, [(12, 0.026, 1.755)], 1e-3)


def test_components_are_converted_only_on_request_and_where_the_rule_has_a_factor():
    frame = frame_of("nzgmdb.csv")

    def shift(imt, source=frame):
        plain, converted = (
            residuals(source, "BindiEtAl2010", imt, convert_components=x) for x in (False, True)
        )
        assert "unconverted" in notes_of(plain)
        return np.exp(converted["total"] - plain["total"]), notes_of(converted)

    assert_allclose(shift("PGA")[0], 1.117)
    assert_allclose(shift("PGA", frame.assign(component="rotd50"))[0], 1.117 / 1.009)
    assert_allclose(shift("SA(1.0)")[0], 1.165 + 0.03 * np.log(1 / 0.53) / np.log(4.48 / 0.53))
    assert "Boore and Kishida" in shift("PGA")[1]
    for ratio, notes in (shift("PGV"), shift("PGA", frame.assign(component="rotd100"))):
        assert_allclose(ratio, 1)
        assert "unconverted" in notes


def test_a_large_loss_is_the_first_note_with_its_causes():
    frame = frame_of("clean.csv")
    assert "left out" not in notes_of(rank(frame, ITA10))
    frame.loc[:7, "vs30"] = np.nan
    first = rank(frame, ["BindiEtAl2004RVT", ITA10], IMTS).attrs["notes"][0]
    assert "are left out for SA(2.0): 8 without the vs30;" in first
    assert "high-pass filter" in first


def test_an_unknown_header_that_looks_like_an_input_is_pointed_out():
    frame = frame_of("clean.csv").rename(columns={"rjb": "D_JB", "u_hp": "LowCut", "v_hp": "x"})
    notes = notes_of(rank(frame, ITA10, IMTS))
    assert "--column rjb=D_JB" in notes
    assert "--column u_hp=LowCut" in notes
    assert_scores(rank(frame, ITA10, IMTS, columns={"rjb": "D_JB", "u_hp": "LowCut"}), CLEAN)


def test_inspect_says_how_the_file_is_read(capsys):
    table = inspect(FIELD / "esm_service.csv").set_index(["part", "name"]).sort_index()
    vs30 = table.loc["input", "vs30"].squeeze()
    assert (vs30["column"], vs30["unit"], vs30["rows"]) == ("vs30_m_s", "m/s", 14)
    assert vs30["remark"].startswith("22 by ESM's proxy")
    assert set(table.loc["measure", "PGA"]["unit"]) == {"cm/s2"}
    assert table.loc["records", "SA(2.0)"].squeeze()["rows"] == 30
    assert "hounsing" in set(table.loc["unread"]["column"])
    # What `rank` would refuse is reported, since that is when one looks.
    for name, words in (
        ("esm_displacement.csv", "displacements"),
        ("stationlist.csv", "--rupture"),
    ):
        assert main(["inspect", str(FIELD / name)]) == 0
        assert words in capsys.readouterr().out


def test_an_unknown_mechanism_code_matters_only_without_a_rake():
    frame = frame_of("oblique.csv")
    assert_scores(rank(frame.assign(style_of_faulting="?"), ITA10, IMTS), CLEAN)
    frame = frame.drop(columns="rake")[frame["style_of_faulting"] == "RO"]
    inputs = {name: frame[name] for name in ("mag", "rjb", "vs30")}
    expected = np.log(frame["PGA"] / predict(ITA10, "PGA", rake=90, **inputs).median)
    assert_allclose(residuals(frame, ITA10)["total"], expected)


def test_esms_own_export():
    path = shared("reference/flatfiles/esm_service_demo.csv")
    table = rank(path, ITA10)
    assert_scores(table, [(1607, -0.2550, 2.3936)])
    assert "151 from a borehole or otherwise below the surface, 281 from inside" in notes_of(table)


@pytest.mark.parametrize("units", [None, "cm/s2"])
def test_egsims_older_table(units):
    path = shared("reference/flatfiles/esm_2018_italy.csv")
    table = rank(path, ITA10, ["PGA", "SA(2.0)"], units=units)
    assert_scores(table[:1], [(443, -0.0034, 2.1972)])
    assert table["n_records"][1] == 405
    assert rank(path, ITA10, units=units, query="rjb < 50")["n_records"][0] == 255


@pytest.mark.parametrize("name", ["ngawest2.csv", "gem.csv", "stationlist.csv", "nzgmdb.csv"])
def test_damage_gives_a_result_or_a_value_error(tmp_path, name):
    random, original = np.random.default_rng(0), (FIELD / name).read_bytes()
    rupture = FIELD / "rupture.xml" if name == "stationlist.csv" else None
    outcomes = set()
    for _ in range(30):
        data = bytearray(original)
        for place in random.integers(len(data), size=random.integers(1, 6)):
            data[place] = random.choice(list(b'019-e.,;"\n x\xff'))
        (tmp_path / name).write_bytes(data)
        try:
            assert np.isfinite(rank(tmp_path / name, ITA10, IMTS[:2], rupture=rupture)["llh"]).all()
            inspect(tmp_path / name, rupture=rupture)
            outcomes.add("read")
        except ValueError as error:
            outcomes.add(name in str(error) or str(error))
    assert outcomes == {"read", True}


def test_a_column_that_no_model_reads_cannot_stop_a_command():
    frame = frame_of("clean.csv").assign(rrup="far", hypo_depth="shallow")
    assert_scores(rank(frame, ITA10, IMTS), CLEAN)


def test_another_layouts_header_cannot_displace_the_files_own():
    frame = frame_of("clean.csv").assign(station_type="vault", AI=1e9, evt_id=0, **{"T1.0S": 1e9})
    assert_scores(rank(frame, ITA10, IMTS), CLEAN)
