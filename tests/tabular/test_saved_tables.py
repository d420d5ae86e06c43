"""Tables as people head and save them."""

import openpyxl
import pandas as pd
import pytest

import itagmpe
from itagmpe.tabular import aliases
from itagmpe.tabular.fields import read_fields
from itagmpe.tabular.notes import Notes, Weight
from itagmpe.tabular.units import units_within
from support import EXAMPLES, ITA10

RUPTURE = EXAMPLES / "colfiorito_1997" / "rupture.xml"
FLATFILE = pd.read_csv(EXAMPLES / "flatfile" / "synthetic.csv", comment="#")
LAYERS = [[30, 200, 1800, 0.02], [None, 900, 2200, 0.01]]
PROFILE = pd.DataFrame(LAYERS, columns=["thickness", "vs", "density", "damping"])


def vs30_of_sites(table, columns):
    return read_fields(table, (aliases.VS30,), 1, columns)["vs30"][0]


def vs30_of_flatfile(table, columns):
    return itagmpe.predict_table(table, ITA10, rupture=RUPTURE, columns=columns)["vs30"][0]


def peak(profile, **keywords):
    summary = itagmpe.soil(profile, **keywords).attrs["summary"][0]
    return summary["resonance_hz"], summary["amplification"]


def ranked(table, **keywords):
    return itagmpe.rank(table, [ITA10], "PGA", **keywords)


@pytest.mark.parametrize("vs30_of", [vs30_of_sites, vs30_of_flatfile])
@pytest.mark.parametrize(
    ("header", "value", "is_named"),
    [
        ("Shear wave velocity ft/s", 2000, True),
        ("site_vs30_fps", 2000, True),
        ("Vs30 (ft/s) measured", 2000, True),
        ("Vs30 in ft/s", 2000, True),
        ("vs30_ft_per_s", 2000, True),
        ("Velocità media, km s-1", 0.6096, True),
        ("vs30_ms", 609.6, True),
        ("Vs30 (2019)", 609.6, True),
        ("vs30_ms", 609.6, False),
        ("vs30_kms", 0.6096, False),
        ("Vs30, ft/s", 2000, False),
    ],
)
def test_a_unit_counts_wherever_it_stands(vs30_of, header, value, is_named):
    table = pd.DataFrame([{"lon": 12.9, "lat": 43.1, header: value}])
    assert vs30_of(table, {"vs30": header} if is_named else None) == pytest.approx(609.6)


@pytest.mark.parametrize("vs30_of", [vs30_of_sites, vs30_of_flatfile])
@pytest.mark.parametrize(
    "header",
    [
        "deg,deg,ft/s\nlon,lat,vs30",
        "A survey\n# Units: °,°,ft/s\nlon,lat,vs30",
        "lon,lat,vs30\n,,ft/s",
        "lon,lat,vs30\n[deg],[deg],[ft/sec]",
        "lon,lat,vs30 (ft/s)\n-,-,(fps)",
    ],
)
def test_units_may_have_a_row_of_their_own(tmp_path, vs30_of, header):
    (path := tmp_path / "sites.csv").write_text(f"{header}\n12.9,43.1,2000\n", encoding="utf-8")
    assert vs30_of(path, None) == pytest.approx(609.6)


@pytest.mark.parametrize(
    ("units", "cause"), [("deg,deg,furlongs", "not a unit"), ("deg,deg,ft/s", "two units")]
)
def test_a_row_of_units_is_never_ignored(tmp_path, units, cause):
    name = "vs30 (m/s)" if cause == "two units" else "vs30"
    (path := tmp_path / "sites.csv").write_text(f"{units}\nlon,lat,{name}\n12.9,43.1,2000\n")
    with pytest.raises(ValueError, match=cause):
        vs30_of_sites(path, None)


@pytest.mark.parametrize(
    "header", ["ft,,,\nthickness,vs,density,damping", "thickness,vs,density,damping\nft,,,"]
)
def test_one_unmistakable_unit_makes_a_row_of_units(tmp_path, header):
    (path := tmp_path / "profile.csv").write_text(f"{header}\n100,200,1800,0.02\n,900,2200,0.01\n")
    assert itagmpe.soil(path).attrs["summary"][0]["depth_m"] == pytest.approx(30.48)


def test_a_long_column_of_text_keeps_every_cell(tmp_path):
    names = [f"S{row % 997}" if row % 5 else "" for row in range(1, 40_001)]
    (path := tmp_path / "sites.csv").write_text("vs30,station\n800," + "\n800,".join(names))
    assert read_fields(path, (aliases.STATION,), 1, None)["station_id"].tolist() == names


@pytest.mark.parametrize("first", ["MI,,", "MI,S,500", "MI,S,-1.5e2"])
def test_a_record_is_no_row_of_units(tmp_path, first):
    (path := tmp_path / "sites.csv").write_text(f"name,kind,vs30\n{first}\nTO,S,400\n")
    assert len(read_fields(path, (aliases.VS30,), 1, None)) == 2


@pytest.mark.parametrize(
    ("header", "wanted", "units"),
    [
        ("Depth of the focus in km", "km", ["km"]),
        ("Thickness in the model", "m", []),
        ("dist_jb_min", "km", []),
        ("Distance to M event", "km", []),
        ("Depth to 1 km/s", "m", []),
        ("Distance to the 5 km contour (m)", "km", []),
        ("H/V 84%", "", []),
        ("Damping ratio %", "", ["%"]),
        ("max_acc_cm_s_2", "g", ["cm/s2"]),
        ("acc_pct_g", "g", ["%g"]),
        ("SA 0.2 s", "g", []),
    ],
)
def test_other_words_are_no_units(header, wanted, units):
    assert units_within(header, wanted) == units


def test_a_named_motion_has_its_headers_unit():
    table = FLATFILE.assign(**{"Peak acc m/s2": FLATFILE["PGA (g)"] * 9.80665})
    found = ranked(table.drop(columns="PGA (g)"), columns={"PGA": "Peak acc m/s2"})
    assert found["bias"][0] == pytest.approx(ranked(FLATFILE)["bias"][0])


def test_a_profiles_units():
    headers = ["Layer thickness ft", "vs", "density (Mg/m3)", "Damping%"]
    table = pd.DataFrame([[30 / 0.3048, 200, 1.8, 2], [None, 900, 2.2, 1]], columns=headers)
    assert peak(table, columns={"thickness": headers[0]}) == pytest.approx(peak(PROFILE))


@pytest.mark.parametrize("header", ["Damping (%)", "damping_percent", "damping"])
def test_a_cell_that_shows_2_per_cent_is_2_per_cent(tmp_path, header):
    book = openpyxl.Workbook()
    for row in ([*PROFILE.columns[:3], header], *LAYERS):
        book.active.append(row)
    book.active["D2"].number_format = book.active["D3"].number_format = "0.0%"
    book.save(tmp_path / "profile.xlsx")
    assert peak(tmp_path / "profile.xlsx") == pytest.approx(peak(PROFILE))


def test_a_sheet_that_is_passed_over_is_named(tmp_path):
    with pd.ExcelWriter(path := tmp_path / "records.xlsx") as book:
        pd.DataFrame({"About": ["mag is Mw"]}).to_excel(book, sheet_name="Read me")
        for name in ("2016", "2017"):
            FLATFILE.head(30).to_excel(book, sheet_name=name)
    said = "only the sheet 2016 is read, and not 2017."
    assert said in ranked(path).attrs["notes"][0]
    read_fields(path, (aliases.VS30,), 1).note_unread(notes := Notes())
    assert said in notes[0]


@pytest.mark.parametrize("header", ["Vs30 (ft/s) measured", "Vs30 (m/s)*", "Vs30, stimata"])
def test_an_unread_vs30_is_pointed_out(header):
    table = pd.DataFrame([{"lon": 12.9, "lat": 43.1, header: 300}])
    read_fields(table, (aliases.LON, aliases.VS30), 1).note_unread(notes := Notes())
    assert notes[0].weight == Weight.CHANGES
    assert f'--column "vs30={header}"' in notes[0]
    with pytest.raises(ValueError, match=r'needs vs30\. .* --column "vs30=Vs30'):
        vs30_of_flatfile(table, None)


@pytest.mark.parametrize("ids", [[], ["event_id", "station_id"]])
def test_a_flatfiles_repeated_rows_are_named(ids):
    once = FLATFILE.drop(columns=ids)
    twice = pd.concat([once, once.iloc[[4, 9]]])
    said = "row 481 repeats 5 and row 482 repeats 10"
    assert said in ranked(twice).attrs["notes"][0]
    assert not any("repeats" in note for note in ranked(once).attrs["notes"])
    if not ids:
        assert any(said in note for note in itagmpe.fit(twice, bootstrap=0).attrs["notes"])


def test_a_record_with_two_sets_of_values_is_named():
    again = FLATFILE.iloc[[4]].assign(**{"PGA (g)": 0.001})
    assert "rows 5 and 481" in ranked(pd.concat([FLATFILE, again])).attrs["notes"][0]


def test_blank_events_as_under_merged_cells_are_named_first():
    table = FLATFILE.assign(event_id=FLATFILE["event_id"].mask(FLATFILE.index.isin([2, 3])))
    first = ranked(table).attrs["notes"][0]
    assert "No event_id in 2 of 480 rows" in first
    assert "rows 3 and 4" in first


def test_of_two_columns_for_one_property_the_unused_is_named():
    notes = itagmpe.soil(PROFILE.assign(q=5)).attrs["notes"]
    assert "the DataFrame has both damping and q; q is not used." in notes
