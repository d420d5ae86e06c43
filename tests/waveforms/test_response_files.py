"""Responses in each format, faulty ones, and ObsPy's own objects."""

import re
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from more_recordings import (
    BAND,
    CODES,
    MOTION,
    arclink_text,
    found,
    poles_and_zeros_text,
    processed,
    resp_text,
    samples_of,
    write_counts,
    write_sac,
)
from recordings import REPI, only_row, peaks, pgas, stationxml

import itagmpe
from itagmpe.waveforms.reading.scanning import scan
from support import notes_of

obspy = pytest.importorskip("obspy")
PEAKS = pytest.approx(peaks(MOTION), rel=0.01)
UNITS = "<InputUnits><Name>COUNTS</Name></InputUnits><OutputUnits><Name>COUNTS</Name></OutputUnits>"


def with_stage(content, gain=1):
    gain = f"<StageGain><Value>{gain}</Value><Frequency>10</Frequency></StageGain>"
    return stationxml().replace("</Stage>", f'</Stage><Stage number="2">{content}{gain}</Stage>')


@pytest.mark.parametrize(
    "files",
    [
        {code: resp_text(code) for code in CODES},
        {"all": "".join(map(poles_and_zeros_text, CODES))},
        {f"SAC_PZs_XX_AAA_{x}___2019": poles_and_zeros_text(x, comments=False) for x in CODES},
        {f"XX.AAA..{x}.pz": poles_and_zeros_text(x, comments=False) for x in CODES},
        {"inventory": arclink_text()},
        {"no total": re.sub("<InstrumentSensitivity>.*</InstrumentSensitivity>", "", stationxml())},
    ],
    ids=["RESP", "poles", "poles by name", "poles by codes", "ArcLink", "no sensitivity"],
)
def test_a_response_in_any_format(tmp_path, files):
    write_counts(tmp_path, inventory="")
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    row = only_row(tmp_path, band=BAND)
    assert pgas(row) == PEAKS
    # A file without coordinates must not put the station at 0, 0.
    assert np.isnan(row.epi_dist) or row.epi_dist == pytest.approx(REPI, rel=1e-4)
    assert not row.st_elevation > 0


def obspys_own(name):
    path = Path(obspy.__file__).parent / "io/xseed/tests/data" / name
    if not path.exists():
        pytest.skip("this ObsPy has no test data")
    return path


def test_a_real_full_volume_whose_samples_overrun_its_epoch():
    path = obspys_own("arclink_full.seed")
    [pending] = found(path).pending
    assert (samples_of(pending) == obspy.read(path)[0].data).all()
    response = pending.channels[0].response
    # The volume states 7.86576e8 counts for each m/s, at 1 Hz.
    gain = np.interp(1, response.frequencies, np.abs(response.gains))
    assert gain == pytest.approx(7.86576e6, rel=0.02)


def test_a_real_dataless_volume_gives_its_sensitivity():
    path = obspys_own("dataless.seed.BW_FURT")
    epoch = next(each for each in scan([path]).epochs if each.channel == "EHZ")
    response = epoch.response(0.005)
    # The volume states 6.7114e8 counts for each m/s, at 2 Hz.
    gain = np.interp(2, response.frequencies, np.abs(response.gains))
    assert (gain, response.order) == (pytest.approx(6.7114e6, rel=0.02), 1)
    assert epoch.station.lat == pytest.approx(48.163, abs=0.001)


def test_a_stage_that_cannot_be_evaluated_leaves_the_poles_and_the_sensitivity(tmp_path):
    fir = (
        f"<FIR>{UNITS}<Symmetry>NONE</Symmetry><NumeratorCoefficient>1</NumeratorCoefficient></FIR>"
    )
    write_counts(tmp_path, with_stage(fir))
    frame = processed(tmp_path)
    assert pgas(frame.iloc[0]) == PEAKS
    assert "stages cannot be evaluated" in notes_of(frame)


def test_a_gain_written_twice_is_rejected_unless_kept(tmp_path):
    write_counts(tmp_path, with_stage("", gain=1e6))
    with pytest.raises(ValueError, match=r"differ 1e\+06 times"):
        processed(tmp_path)
    frame = processed(tmp_path, keep="wrong-gain")
    assert pgas(frame.iloc[0]) == PEAKS
    assert "overall sensitivity" in notes_of(frame)


def test_a_given_inventory_overrides_one_beside_the_records(tmp_path):
    (records := tmp_path / "records").mkdir()
    write_counts(
        records, stationxml(gain=4e6).replace("42.2", "42.3").replace("2019-01", "2019-06")
    )
    (tmp_path / "right.xml").write_text(stationxml())
    row = only_row(records, stations=tmp_path / "right.xml", band=BAND)
    assert (pgas(row), row.st_latitude) == (PEAKS, 42.2)


def test_a_table_gives_each_sensors_sensitivity(tmp_path):
    for name, gain in (("accelero", 1e4), ("other", 3e4)):
        write_sac(tmp_path, [{"kinst": name}] * 3, "ENZ", np.round(gain * MOTION), name=name)
    rows = {"sensor": ["accelerometer", "other"], "sensitivity (counts/m/s2)": [1e6, 3e6]}
    frame = processed(tmp_path, stations=pd.DataFrame({"station": "AAA"} | rows))
    assert [pgas(row) for _, row in frame.iterrows()] == [PEAKS, PEAKS]


@pytest.fixture
def objects(tmp_path):
    stream = obspy.read(write_counts(tmp_path))
    inventory = obspy.read_inventory(tmp_path / "station.xml")
    # Its magnitudes and its pick have no ids, without which ObsPy cannot write them.
    with warnings.catch_warnings(action="ignore"):
        return stream, inventory, obspy.read_events(tmp_path / "event.xml")


def test_obspys_objects_give_what_their_files_give(tmp_path, objects):
    stream, inventory, catalog = objects
    before, expected = stream.copy(), processed(tmp_path)
    assert pgas(expected.iloc[0]) == PEAKS
    out = tmp_path / "out"
    given = processed(stream, stations=inventory, events=catalog, out=out, report=False)
    pd.testing.assert_frame_equal(given, expected)
    pd.testing.assert_frame_equal(processed([*stream, inventory, catalog[0]], jobs=2), expected)
    assert stream == before
    assert "Stream" in (out / "run.toml").read_text()
    curves = itagmpe.hv(stream, stations=inventory, events=catalog)
    pd.testing.assert_frame_equal(curves, itagmpe.hv(tmp_path))


def test_calibrate_measures_obspys_objects_as_their_files(tmp_path, objects):
    stream, inventory, catalog = objects
    options = {"stations": inventory, "events": catalog}
    for name, inputs, more in (("a", stream, options), ("b", [*tmp_path.iterdir()], {})):
        # One record fits no model, and what was measured is kept.
        with pytest.raises(ValueError, match="What was measured"):
            itagmpe.calibrate(inputs, out=tmp_path / name, **more)
    first, second = (pd.read_csv(tmp_path / name / "amplitudes.csv") for name in "ab")
    assert len(first) > 5
    pd.testing.assert_frame_equal(first, second)


def test_a_stream_with_its_response_attached_removed_or_masked(objects):
    stream, inventory, _ = objects
    for trace in stream:
        trace.stats.response = inventory.get_response(trace.id, trace.stats.starttime)
    assert pgas(only_row(stream, band=BAND)) == PEAKS
    removed = stream.copy().remove_sensitivity()
    with pytest.raises(ValueError, match="not counts; give --units"):
        processed(removed)
    assert pgas(only_row(removed, units="m/s2", band=BAND)) == PEAKS
    start = stream[0].stats.starttime
    with pytest.raises(ValueError, match="a gap of"):
        processed(stream.cutout(start + 27, start + 28).merge())
    with pytest.raises(ValueError, match="the Stream holds no QuakeML"):
        found(stream, events=stream)
