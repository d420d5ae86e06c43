"""Accelerograms as engineers keep them, read and saved."""

import numpy as np
import pandas as pd
import pytest
from more_recordings import MOTION, found, samples_of, table
from recordings import DT, only_row, peaks, pgas, write_dyna

import itagmpe
from itagmpe.cli import main
from itagmpe.waveforms import assembling
from support import EXAMPLES, notes_of

SHORT = MOTION[:, 2300:2900]
EAST, NORTH, UP = SHORT
TIME = np.arange(600) * DT
G = 980.665


def comma(text):
    return text.replace(".", ",")


LAYOUTS = {
    "bare": (table([EAST / 100], "%.8f"), {"units": "m/s2", "dt": DT}),
    "bare with commas": (comma(table([EAST])), {"units": "gal", "dt": DT}),
    "tabs": (table([TIME + 9, EAST / G], "%.8e", "\t"), {"units": "g"}),
    "sample numbers": (table([TIME * 100, EAST]), {"units": "gal", "dt": DT}),
    "numbers and time": (table([np.arange(600), TIME, EAST]), {"units": "gal"}),
    "spreadsheet": (
        "\ufeffTime [s],Velocity [m/s],Acceleration [g],Displacement [m]\n"
        + table([TIME, UP, EAST / G, UP], "%.9f", ","),
        {},
    ),
    "Italian": ("Tempo (s);Accelerazione (cm/s²)\n" + comma(table([TIME, EAST], "%.6f", ";")), {}),
    "quoted": (
        '"t (s)","a (gal)"\n' + comma(table([TIME, EAST], '"%.6f"', "|")).replace("|", ","),
        {},
    ),
    "time last": ("a (ft/s2),t (s)\n" + table([EAST / 30.48, TIME], "%.9f", ","), {}),
    "units below": ("time acc\n(ms) (mm/s2)\n" + table([TIME * 1000, EAST * 10]), {}),
    "units in names": ("time_s,acc_m_s2\n" + table([TIME, EAST / 100], "%.8f", ","), {}),
    "counted": ("Friuli 1976\n600 0.01\n" + table([EAST]), {"units": "cm/s2"}),
    "keys": ("dt=0.01\nacc: m/s2\n" + table([EAST / 100], "%.8f"), {}),
    "counted with time": ("600 0.01\n" + table([TIME + DT, EAST]), {"units": "gal"}),
    "msec": ("dt = 10 msec\n" + table([EAST]), {"units": "gal"}),
    "msec in brackets": ("Time step [milliseconds]: 10\n" + table([EAST]), {"units": "gal"}),
    "fraction": ("dt = 1/100 s\n" + table([EAST]), {"units": "gal"}),
    "time in msec": ("Time [msec];Acc [gal]\n" + table([TIME * 1000, EAST], "%.6f", ";"), {}),
    "time in us": ("time_us,acc_gal\n" + table([TIME * 1e6, EAST], "%.6f", ","), {}),
    "peak in g": ("Peak acceleration (g): 0.02\nUnits: cm / s2\n" + table([TIME, EAST]), {}),
    "peak in the title": ("Tolmezzo PGA 0.02 g\n" + table([EAST]), {"units": "gal", "dt": DT}),
    "Fortran": (table([TIME, EAST], "%.8E").replace("E", "D"), {"units": "gal"}),
    "own unit and time": ("t (s), a (gal)\n" + table([TIME, EAST]), {"units": "g", "dt": 1}),
}


@pytest.mark.parametrize(("text", "options"), LAYOUTS.values(), ids=LAYOUTS)
def test_layouts(tmp_path, text, options):
    (tmp_path / "x.txt").write_text(text, encoding="utf-8")
    [pending] = found(tmp_path / "x.txt", **options).pending
    [loaded] = assembling.load(pending)
    assert loaded.series.samples == pytest.approx(EAST, abs=2e-6)
    assert loaded.series.dt == pytest.approx(DT)


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        (table([EAST]), {"units": "g"}, "give --dt"),
        (table([TIME * 1000, EAST]), {"units": "g"}, "give --dt"),
        ("millis a\n" + table([TIME * 250, EAST]), {"units": "gal"}, "give --dt"),
        ("dt = 5\n" + table([EAST]), {"units": "gal"}, "give --dt"),
        ("dt (min) = 0.01\n" + table([EAST]), {"units": "gal"}, "give --dt"),
        (table([TIME, EAST]), {}, "give --units"),
        ("Units: g x 1e-3\n" + table([TIME, EAST / 10]), {}, "give --units"),
        (table([TIME, EAST]), {"units": "cm/s"}, "not one of acceleration"),
        ("t (s),a (ft/s2/x)\n" + table([TIME, EAST]), {"units": "g"}, "ft/s2/x"),
        (table(np.delete([TIME, EAST], 300, axis=1)), {"units": "g"}, "equal steps, as after 2.99"),
        (table([TIME, *SHORT]), {"units": "g"}, "name each with --components"),
        (table(EAST.reshape(-1, 5).T), {"units": "g", "dt": DT}, "5 columns of values"),
        ("Period (s),SA (g)\n" + table([TIME, abs(EAST)]), {}, "a spectrum"),
        ("t (s),v (cm/s)\n" + table([TIME, EAST]), {}, "none of its columns is an acceleration"),
        ("0 NaN\n" + table([TIME + DT, EAST]), {"units": "g"}, "line 1 holds '0 NaN'"),
        ("Title\n601 0.01\n" + table([EAST]), {"units": "g"}, "600 samples.*truncated"),
        (table([EAST[:5]]) + "x\n" + table([EAST]), {"units": "g", "dt": DT}, "line 6 holds 'x'"),
        (table([EAST]), {"units": "g", "dt": DT, "components": "E N"}, "names 2, and there are 1"),
    ],
)
def test_nothing_is_guessed(tmp_path, text, options, cause):
    (tmp_path / "x.txt").write_text(text)
    with pytest.raises(ValueError, match=cause):
        itagmpe.process(tmp_path / "x.txt", **options)


def test_a_folders_columns_are_read_only_if_a_flag_asks(tmp_path):
    for event in ("one", "two"):
        for name, samples in zip(("ew", "ns", "up"), SHORT, strict=True):
            (tmp_path / f"{event}_{name}.txt").write_text(table([TIME, samples]))
    with pytest.raises(ValueError, match="Plain columns are read if"):
        found(tmp_path, units="gal")
    both = found(tmp_path, units="gal", components=["UP", "NS", "EW"]).pending
    assert [each.record.id for each in both] == ["one", "two"]
    assert samples_of(both[1]) == pytest.approx(SHORT, abs=1e-6)


def test_components_by_their_order_or_their_headers(tmp_path):
    paths = [tmp_path / name for name in ("c", "a", "b")]
    for path, samples in zip(paths, (UP, EAST, NORTH), strict=True):
        path.write_text(table([TIME, samples]))
    (tmp_path / "bare").write_text(table([TIME, UP, TIME**2, EAST, NORTH]))
    (tmp_path / "named").write_text("t NS UD EW\n" + table([TIME, NORTH, UP, EAST]))
    for inputs, names in (
        (paths, "Z E N"),
        (tmp_path / "bare", "Z skip E N"),
        (tmp_path / "named", None),
    ):
        [pending] = found(inputs, units="gal", components=names).pending
        assert samples_of(pending) == pytest.approx(SHORT, abs=1e-6)


def test_whole_numbers_after_a_counter_are_not_its_decimals(tmp_path):
    whole = np.round(EAST * 10) + 500
    (tmp_path / "x").write_text(table([np.arange(600), whole], "%d", ","))
    [pending] = found(tmp_path / "x", units="mm/s2", dt=DT).pending
    assert samples_of(pending)[0] == pytest.approx(whole / 10)


@pytest.mark.parametrize("names", [None, "Z N E", "E N Z"])
def test_a_header_outweighs_the_order_of_components(tmp_path, names):
    pd.DataFrame({"time": TIME, "Z": UP, "N": NORTH, "E": EAST}).to_csv(tmp_path / "x.csv")
    [pending] = found(tmp_path / "x.csv", units="gal", components=names).pending
    assert samples_of(pending) == pytest.approx(SHORT)
    assert ("not those of --components" in " ".join(pending.record.notes)) == (names == "E N Z")


def test_headers_outweigh_the_order_of_files(tmp_path):
    for name, label, samples in zip("abc", ("UD", "NS", "EW"), SHORT[::-1], strict=True):
        (tmp_path / name).write_text(f"t {label}\n" + table([TIME, samples]))
    [pending] = found(tmp_path, units="gal", components="E N Z").pending
    assert samples_of(pending) == pytest.approx(SHORT, abs=1e-6)


def test_processed_columns_are_measured_as_they_are_with_their_event_and_station(tmp_path):
    (path := tmp_path / "tolmezzo.txt").write_text(table([np.arange(6000) * DT, MOTION[0]]))
    events = pd.DataFrame({"id": ["a", "b"], "name": ["other", "tolmezzo"], "mw": [4, 5]})
    stations = pd.DataFrame({"station": ["tolmezzo"], "vs30": 500})
    options = {"units": "gal", "band": (3, 4), "events": events, "stations": stations}
    row = only_row(path, processed=True, **options)
    assert row.U_pga == pytest.approx(peaks(MOTION)[0], rel=1e-6)
    assert (row.event_id, row.Mw, row.vs30_m_sec) == ("b", 5, 500)
    raw = itagmpe.process(path, **options)
    assert raw.U_hp[0] == 3
    assert "--processed" in notes_of(raw)


@pytest.mark.parametrize(("units", "size"), [(None, 1), ("g", G), ("m/s2", 100)])
def test_saved_columns_are_time_and_acceleration(tmp_path, units, size):
    write_dyna(tmp_path / "in", MOTION)
    options = {"save_records": True, "save_format": "columns", "save_units": units, "periods": [1]}
    itagmpe.process(tmp_path / "in", out=tmp_path / "out", report=False, **options)
    time, north = np.loadtxt(tmp_path / "out/records/E1.XX.AAA.HN.HNN.txt").T
    assert (time[-1], size * north) == (59.99, pytest.approx(MOTION[1], abs=1e-6))
    again = only_row(tmp_path / "out/records", components="E N Z", processed=True)
    assert (again.record_id, pgas(again)) == ("E1.XX.AAA.HN", pytest.approx(peaks(MOTION)))


@pytest.mark.parametrize(("flags", "size"), [([], G), (["--save-units", "cm/s2"], 1)])
def test_saved_at2_has_peers_layout(tmp_path, flags, size):
    write_dyna(tmp_path / "in", MOTION[:, :5998], LOW_CUT_FREQUENCY_HZ=0.1)
    words = ["process", str(tmp_path / "in"), "--out", str(tmp_path / "out"), "--no-report"]
    assert main([*words, "--save-records", "--save-format", "AT2", *flags]) == 0
    lines = (tmp_path / "out/records/E1.XX.AAA.HN.HNE.AT2").read_text().splitlines()
    assert (lines[3].split(), len(lines[4])) == (["NPTS=", "5998,", "DT=", "0.01", "SEC"], 75)
    east = size * np.array(" ".join(lines[4:]).split(), float)
    assert east == pytest.approx(MOTION[0, :5998], abs=1e-5)
    again = only_row(tmp_path / "out/records")
    assert pgas(again) == pytest.approx(peaks(MOTION), rel=1e-6)
    assert (again.record_id, again.U_hp, again.U_azimuth_deg) == ("E1.XX.AAA.HN", 0.1, 90)


@pytest.mark.parametrize("save_format", ["esm", "at2"])
def test_simulated_records_are_saved_as_such(tmp_path, save_format):
    scenario = {"rupture": EXAMPLES / "colfiorito_1997/rupture.xml", "preset": "CentralApennines"}
    scenario |= {
        "sites": pd.DataFrame({"lon": [12.9], "lat": 43.1}),
        "method": "point",
        "trials": 2,
    }
    itagmpe.simulate(
        **scenario, out=tmp_path, report=False, save_records=True, save_format=save_format
    )
    simulated, again = pd.read_csv(tmp_path / "flatfile.csv"), itagmpe.process(tmp_path / "records")
    assert list(again.U_pga) == pytest.approx(list(simulated.U_pga), rel=1e-5)
    assert all(again.simulated)
    assert not any("BASELINE REMOVED" in x.read_text() for x in (tmp_path / "records").iterdir())


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"save_format": "at2", "save_records": False}, "need --save-records"),
        ({"save_units": "g"}, "ESM's ASCII is in cm/s2"),
        ({"save_format": "at2", "save_units": "cm/s"}, "not one of acceleration"),
        ({"components": "E east"}, "different names"),
        ({"dt": 0}, "dt is 0"),
    ],
)
def test_bad_options(tmp_path, options, cause):
    with pytest.raises(ValueError, match=cause):
        itagmpe.process(EXAMPLES / "records", out=tmp_path, **{"save_records": True} | options)
