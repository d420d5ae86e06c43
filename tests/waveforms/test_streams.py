"""miniSEED and SAC: responses, axes and gaps, with the faults that other programs have had."""

import numpy as np
import pandas as pd
import pytest
from recordings import (
    DT,
    ORIGIN,
    QUAKEML,
    REPI,
    SQUARE,
    motion,
    only_row,
    peaks,
    pgas,
    stationxml,
    write_stream,
)

import itagmpe

MOTION = motion()
BAND = (0.1, 39)
CODES = ("HNE", "HNN", "HNZ")
GEOPHONE = 2 * np.pi * np.array([-0.7 + 0.714j, -0.7 - 0.714j])


def station(folder, counts, axes=SQUARE, **response):
    (folder / "station.xml").write_text(stationxml(axes, **response))
    (folder / "event.xml").write_text(QUAKEML)
    if counts is not None:
        write_stream(folder / "a", [(axis[0], x) for axis, x in zip(axes, counts, strict=True)])
    return folder


def through_geophone(acceleration):
    s = 2j * np.pi * np.fft.rfftfreq(acceleration.shape[-1], DT)
    gain = s / ((s - GEOPHONE[0]) * (s - GEOPHONE[1]))
    return np.fft.irfft(np.fft.rfft(acceleration) * gain)


def test_the_response_of_the_right_epoch_and_the_preferred_origin(tmp_path):
    row = only_row(station(tmp_path, MOTION * 1e4 + 8.0e6), band=BAND)
    assert pgas(row) == pytest.approx(peaks(MOTION), rel=0.01)
    assert (row.event_id, row.Mw, row.ML, row.ev_depth_km) == ("E1", 5, 4.8, 10)
    assert row.epi_dist == pytest.approx(REPI, rel=1e-4)


@pytest.mark.parametrize(("unit", "gain"), [("M/S", 1e8), ("nm/s", 0.1), ("CM/SEC", 1e6)])
def test_a_velocimeter_in_any_unit_gives_acceleration(tmp_path, unit, gain):
    """gmprocess 333 and 493; and ObsPy 3136, as the band reaches below the sensor's own."""
    station(tmp_path, through_geophone(MOTION) * 1e6, unit=unit, gain=gain, poles=GEOPHONE)
    assert pgas(only_row(tmp_path, band=BAND)) == pytest.approx(peaks(MOTION), rel=0.01)


def test_differentiation_keeps_high_frequencies(tmp_path):
    """ObsPy 1035: central differences would give half of this."""
    time = np.arange(6000) * DT
    tone = 10 * np.sin(2 * np.pi * 30 * time) * np.exp(-(((time - 30) / 2) ** 2))
    velocity = (
        -10 * np.cos(2 * np.pi * 30 * time) * np.exp(-(((time - 30) / 2) ** 2)) / (60 * np.pi)
    )
    station(tmp_path, [velocity * 1e6] * 3, unit="M/S", gain=1e8)
    row = only_row(tmp_path, band=(0.1, 49.5), keep="wrong-gain")
    assert row.U_pga == pytest.approx(np.abs(tone).max(), rel=0.01)


def test_a_spike_that_only_the_correction_shows(tmp_path):
    """gmprocess 772: a step is small beside the velocity, and large once differentiated."""
    time = np.arange(6000) * DT
    counts = np.sin(2 * np.pi * time) * np.exp(-(((time - 30) / 3) ** 2)) * np.full((3, 1), 1e6)
    counts += np.random.default_rng(0).normal(0, 3, counts.shape)
    counts[0, 4500:] += 1e5
    axes = [(f"HH{code[2]}", *angles) for code, *angles in SQUARE]
    with pytest.raises(ValueError, match=r"once corrected: a spike at 4[45]"):
        itagmpe.process(station(tmp_path, counts, axes, unit="M/S", gain=1e8), band=BAND)


@pytest.mark.parametrize(
    "axes",
    [
        (("HN1", 30, 0), ("HN2", 120, 0), ("HNZ", 0, -90)),
        (("HNE", 70, 0), ("HNN", 10, 0), ("HNZ", 0, 90)),
        (("HN1", 0, -35.26), ("HN2", 120, -35.26), ("HN3", 240, -35.26)),
    ],
)
def test_axes_come_from_the_metadata_and_not_from_the_letters(tmp_path, axes):
    """ObsPy 1604."""
    turns, dips = np.radians([axis[1:] for axis in axes]).T
    along = np.c_[np.cos(dips) * np.sin(turns), np.cos(dips) * np.cos(turns), -np.sin(dips)]
    row = only_row(station(tmp_path, along @ MOTION * 1e4, axes), band=BAND)
    expected = [itagmpe.rotd(*MOTION[:2], DT, [0.3])[0], peaks(MOTION)[2]]
    assert [row.rotD50_T0_300, row.W_pga] == pytest.approx(expected, rel=0.005)


def test_sacs_inclination_and_its_mark_of_corrected_data(tmp_path):
    """gmprocess PR 550. The StationXML beside them must not be applied again."""
    place = {"stla": 42.2, "stlo": 13, "evla": 42, "evlo": 13, "evdp": 10, "o": 20, "idep": 8}
    for code, samples, angles in zip("123", MOTION, ((90, 90), (0, 90), (0, 0)), strict=True):
        sac = place | {"cmpaz": angles[0], "cmpinc": angles[1], "mag": 4.9, "imagtyp": 54}
        write_stream(tmp_path / code, [(f"HN{code}", samples * 1e7)], sac=sac, dtype="float32")
    axes = (("HN1", 90, 0), ("HN2", 0, 0), ("HN3", 0, -90))
    for _ in range(2):
        row = only_row(tmp_path, band=BAND)
        assert pgas(row) == pytest.approx(peaks(MOTION), rel=0.01)
        assert (row.ML, row.event_time) == (4.9, "2020-01-01 00:00:20")
        (tmp_path / "station.xml").write_text(stationxml(axes))


@pytest.mark.parametrize("ending", [b"\n", b"\r\n"])
def test_alphanumeric_sac(tmp_path, ending):
    samples = 1e7 * MOTION[0, :-2]
    path = write_stream(tmp_path / "x", [("HNE", samples)], sac={"idep": 8}, dtype="f4")
    pytest.importorskip("obspy").read(path).write(str(path), "SACXY")
    path.write_bytes(path.read_bytes().replace(b"\n", ending))
    assert only_row(tmp_path, band=BAND).U_pga == pytest.approx(peaks(MOTION)[0], rel=0.01)


def test_samples_that_are_not_counts_need_their_unit(tmp_path):
    write_stream(tmp_path / "a", zip(CODES, MOTION / 100, strict=True), dtype="float64")
    with pytest.raises(ValueError, match="no file has the response"):
        itagmpe.process(tmp_path)
    with pytest.raises(ValueError, match="not counts; give --units"):
        itagmpe.process(station(tmp_path, None))
    row = only_row(tmp_path, units="m/s2", band=BAND)
    assert pgas(row) == pytest.approx(peaks(MOTION), rel=0.01)


def test_pieces_are_joined_and_components_cut_to_their_common_time(tmp_path):
    """SourceSpec PR 31."""
    east, north, up = MOTION * 1e4
    write_stream(tmp_path / "a", [("HNE", east[:2700]), ("HNN", north[37:], 0.37)])
    write_stream(tmp_path / "b", [("HNE", east[2600:], 26.0), ("HNZ", up[:5000])])
    row = only_row(station(tmp_path, None), band=BAND)
    assert row.rotD100_T0_300 == pytest.approx(itagmpe.rotd(*MOTION[:2], DT, 0.3, 0.05, 100), 0.002)


def test_a_gap_and_a_truncated_file_are_rejected(tmp_path):
    """ObsPy 2061."""
    east = MOTION[0] * 1e4
    path = write_stream(tmp_path / "a", [("HNE", east[:2700]), ("HNE", east[2750:], 27.5)])
    with pytest.raises(ValueError, match=r"a gap of 0\.51 s"):
        itagmpe.process(station(tmp_path, None))
    path.write_bytes(write_stream(path, [("HNE", east)]).read_bytes()[:-1000])
    with pytest.raises(ValueError, match="a: the miniSEED is damaged or truncated"):
        itagmpe.process(tmp_path)


def test_continuous_data_are_cut_at_each_event(tmp_path):
    later = motion(1, seconds=1140, onset=544, noise=0.004) / 2
    station(tmp_path, np.c_[MOTION, later] * 1e4)
    times = [ORIGIN, "2020-01-01 00:00:30", "2020-01-01 01:10:00+01:00", "2020-02-01 00:00"]
    events = pd.DataFrame(
        {"id": ["E1", "coda", "E2", "other"], "time": times, "mw": [5, 3, 4.6, 5]}
    )
    frame = itagmpe.process(tmp_path, events=events.assign(lon=13, lat=42, depth=10), band=BAND)
    assert list(frame.event_id) == ["E1", "E2"]
    assert list(frame.U_pga) == pytest.approx([peaks(MOTION)[0], peaks(later)[0]], rel=0.01)
    assert [(x["event_id"], x["reason"]) for x in frame.attrs["rejected"]] == [("coda", "overlap")]
