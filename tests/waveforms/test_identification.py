"""Which files are one record, and what their samples are, by SAC's and miniSEED's own rules."""

import struct

import numpy as np
import pandas as pd
import pytest
from more_recordings import (
    BAND,
    CODES,
    MIDNIGHT,
    MOTION,
    described,
    found,
    processed,
    samples_of,
    write_counts,
    write_sac,
)
from recordings import dyna_text, only_row, peaks, peer_text, pgas, write_dyna, write_stream

import itagmpe
from itagmpe.waveforms.reading import traces
from support import notes_of

obspy = pytest.importorskip("obspy")
PEAKS = pytest.approx(peaks(MOTION), rel=0.01)


@pytest.mark.parametrize(
    ("headers", "event"),
    [
        ([{"kevnm": f"2001{code}"} for code in CODES], "2001"),
        ([{"kevnm": f"2001_{x}"} for x in ("east", "north", "up")], "2001"),
        ([{"o": 20}, {"o": 19.998}, {"o": 20.8}], "20200101_000020"),
        ([{}, {}, {"o": 20}], "20200101_000020"),
    ],
)
def test_sac_components_that_disagree_on_their_event_are_one_record(tmp_path, headers, event):
    write_sac(tmp_path, headers)
    [pending] = found(tmp_path).pending
    assert (pending.record.event.id, pending.record.event.mw) == (event, 5)
    assert samples_of(pending) == pytest.approx(MOTION, abs=1e-5)


def test_stations_share_an_origin_and_close_earthquakes_do_not(tmp_path):
    write_sac(tmp_path, [{"o": 20.1}] * 3, name="a")
    write_sac(tmp_path, [{"o": 19.3}] * 3, name="b", station="BBB")
    assert len({record.event.id for record in described(tmp_path)}) == 1
    write_sac(tmp_path, [{"o": 23}] * 3, name="c")
    times = sorted(record.event.time - MIDNIGHT for record in described(tmp_path))
    assert (times[0], times[2]) == (times[1], 23)


@pytest.mark.parametrize(("lat", "event"), [(42.05, "listed"), (45, "named")])
def test_a_named_event_gives_way_only_to_a_catalogues_at_its_place(tmp_path, lat, event):
    write_sac(tmp_path, [{"kevnm": "named"}] * 3)
    events = pd.DataFrame({"id": ["listed"], "time": "2020-01-01 00:00:01", "lon": 13, "lat": lat})
    assert [record.event.id for record in described(tmp_path, events=events)] == [event]


def test_sacs_picks_come_from_whichever_component_has_them(tmp_path):
    write_sac(tmp_path, [{"t1": 40, "kt1": "SS"}, {"t0": 26.5, "kt0": "ES 2"}, {"a": 24}])
    [record] = described(tmp_path)
    assert (record.p_time - MIDNIGHT, record.s_time - MIDNIGHT) == (24, 26.5)


def test_sac_without_a_date_goes_by_its_events_name(tmp_path):
    for name in ("Q1", "Q2"):
        for path in write_sac(tmp_path, [{"o": 20, "kevnm": name}] * 3, name=name):
            data = bytearray(path.read_bytes())
            data[280:304] = struct.pack("<6i", *[-12345] * 6)
            path.write_bytes(data)
    frame = processed(tmp_path, units="cm/s2")
    assert (list(frame.event_id), list(frame.event_time)) == (["Q1", "Q2"], ["", ""])
    assert pgas(frame.iloc[1]) == PEAKS


def test_sac_of_version_7_and_big_endian_sac_with_blank_strings(tmp_path):
    first, second, _ = write_sac(tmp_path)
    data = bytearray(first.read_bytes())
    data[304:308] = struct.pack("<i", 7)
    first.write_bytes(data + bytes(22 * 8))
    obspy.read(second).write(str(second), "SAC", byteorder=">")
    data = second.read_bytes()
    second.write_bytes(data[:440] + data[440:632].replace(b"-12345", b" " * 6) + data[632:])
    assert samples_of(found(tmp_path).pending[0]) == pytest.approx(MOTION, abs=1e-5)


@pytest.mark.parametrize(
    "codes", [("E-W", "N-S", "VER"), ("?HE", "?HN", "?HZ"), ("S E", "S N", "S Z")]
)
def test_channels_with_free_names(tmp_path, codes):
    if "VER" in codes:
        write_sac(tmp_path, codes=codes)
    else:
        write_stream(tmp_path / "a", [*zip(codes, MOTION, strict=True)][::-1], dtype="f4")
    [pending] = found(tmp_path).pending
    assert samples_of(pending) == pytest.approx(MOTION, abs=1e-5)


def test_peers_channels_with_a_location(tmp_path):
    for samples, name in zip(MOTION, ("HN100", "HN200", "HNZ00"), strict=True):
        (tmp_path / f"RSN1_{name}.AT2").write_text(peer_text(samples, name))
    assert pgas(only_row(tmp_path)) == PEAKS


def test_two_sensors_under_one_code_are_told_apart_or_refused(tmp_path):
    write_sac(tmp_path, [{"kinst": "geophone"}] * 3, "ENZ", name="slow")
    write_sac(tmp_path, [{"kinst": "balance"}] * 3, "ENZ", 3 * MOTION, name="fast")
    both = {x.record.sensor: samples_of(x) for x in found(tmp_path).pending}
    assert both["geophone"] == pytest.approx(MOTION, abs=1e-4)
    assert both["balance"] == pytest.approx(3 * MOTION, abs=1e-4)
    write_sac(tmp_path, [{"kinst": "geophone"}] * 3, "ENZ", 3 * MOTION, name="fast")
    with pytest.raises(ValueError, match=r"fast0\.sac and .*slow0\.sac hold other samples"):
        itagmpe.hv(tmp_path, window=10)


def test_a_serial_number_for_each_component_makes_no_more_sensors(tmp_path):
    write_sac(tmp_path, [{"kinst": f"L4-{i}"} for i in range(3)])
    assert [record.sensor for record in described(tmp_path)] == ["HN"]


def write_esm(folder, kind, scale):
    for code, samples in zip(CODES, scale * MOTION, strict=True):
        path = folder / f"XX.AAA..{code}.IT-2020-0001.{kind}.mseed"
        write_stream(path, [(code, samples)], dtype="f4")


def test_esms_names_give_the_unit_the_quantity_and_the_stage(tmp_path):
    write_counts(tmp_path).unlink()
    for kind, scale in (("ACC.MP", 1), ("ACC.CV", 2), ("VEL.MP", 3), ("DIS.MP", 4)):
        write_esm(tmp_path, kind, scale)
    row = only_row(tmp_path, band=(3, 4))
    assert pgas(row) == pytest.approx(peaks(MOTION), rel=1e-6)
    # The event goes by another id in the QuakeML, and is found by its time.
    assert (row.event_id, row.Mw) == ("E1", 5)


def test_fractions_are_not_taken_for_counts_unless_they_step_by_counts(tmp_path):
    path = write_counts(tmp_path)
    write_stream(path, zip(CODES, MOTION, strict=True), dtype="f4")
    with pytest.raises(ValueError, match="not counts; give --units"):
        processed(tmp_path)
    write_stream(path, zip(CODES, MOTION * 1e4, strict=True), dtype="f4")
    assert pgas(only_row(tmp_path, units="counts", band=BAND)) == PEAKS
    detrended = np.round(MOTION * 1e4) - np.linspace(0.3, 7, MOTION.shape[1])
    write_stream(path, zip(CODES, detrended, strict=True), dtype="f4")
    assert pgas(only_row(tmp_path, band=BAND)) == PEAKS


def test_units_hold_for_whole_numbers_too(tmp_path):
    write_stream(write_counts(tmp_path), zip(CODES, MOTION * 1e7, strict=True))
    frame = processed(tmp_path, units="nm/s2")
    assert pgas(frame.iloc[0]) == PEAKS
    assert "no response is removed" in notes_of(frame)


def test_blocks_of_different_lengths(tmp_path):
    path = write_counts(tmp_path)
    parts = []
    for trace in obspy.read(path):
        middle = trace.stats.starttime + 30
        for part, length in ((trace.slice(None, middle), 4096), (trace.slice(middle + 0.01), 512)):
            part.write(str(path), "MSEED", reclen=length)
            parts.append(path.read_bytes())
    path.write_bytes(b"".join(parts))
    assert (samples_of(found(tmp_path).pending[0]) == np.round(MOTION * 1e4)).all()


def network(path, stations):
    counts = [*zip(CODES, MOTION * 1e4, strict=True)]
    return [write_stream(path, counts, station=f"S{i}").read_bytes() for i in range(stations)]


@pytest.mark.parametrize("damage", ["check value", "header", "end"])
def test_a_bad_block_costs_only_its_own_record(tmp_path, damage):
    sound, bad = network(tmp_path / "all", 2)
    bad = bytearray(bad)
    if damage == "check value":
        bad[4096 + 64 + 11] ^= 1
    elif damage == "header":
        bad[4096 : 4096 + 48] = b"\xff" * 48
    (tmp_path / "all").write_bytes(sound + bad[:-100] if damage == "end" else bad + sound)
    frame = processed(tmp_path, units="um/s2")
    assert (list(frame.station_code), pgas(frame.iloc[0])) == (["S0"], PEAKS)
    assert [each["station_code"] for each in frame.attrs["rejected"]] == ["S1"]


def test_each_block_of_a_networks_file_is_decoded_once(tmp_path, monkeypatch):
    (tmp_path / "all").write_bytes(b"".join(network(tmp_path / "all", 5)))
    pending, decoded, read = found(tmp_path).pending, [], traces.read_traces
    monkeypatch.setattr(traces, "read_traces", lambda *x: decoded.append(len(x[0])) or read(*x))
    assert all((samples_of(each) == np.round(MOTION * 1e4)).all() for each in pending)
    assert (len(pending), sum(decoded)) == (5, (tmp_path / "all").stat().st_size)


@pytest.mark.parametrize("is_counted", [False, True])
def test_a_cut_copy_does_not_hide_a_whole_one(tmp_path, is_counted):
    write_dyna(tmp_path / "b", MOTION)
    write_dyna(tmp_path / "a", MOTION[:, :2300], **({} if is_counted else {"NDATA": 6000}))
    frame = itagmpe.process(tmp_path, periods=[1])
    assert [pgas(row) for _, row in frame.iterrows()] == [PEAKS]
    [rejected] = frame.attrs["rejected"]
    assert rejected["reason"] == ("duplicate" if is_counted else "wrong sample count")


@pytest.mark.parametrize("start", ["05/03/2020 00:00:00.00", "03/05/2020 00:00:00.00"])
def test_the_events_date_settles_a_date_that_may_have_its_day_first(tmp_path, start):
    changes = {"DATE_TIME_FIRST_SAMPLE_YYYYMMDD_HHMMSS": start, "LOCATION": "BOLU_MERKEZ"}
    text = dyna_text(MOTION[0], EVENT_DATE_YYYYMMDD="2020/03/05", **changes)
    (tmp_path / "x").write_text(text, encoding="utf-8")
    [pending] = found(tmp_path).pending
    assert pending.channels[0].header.start == MIDNIGHT + (31 + 29 + 4) * 86_400
    assert pending.record.id == "E1.XX.AAA.HN"
    (tmp_path / "x").write_text(text.replace("2020/03/05", ""), encoding="utf-8")
    assert "ambiguous" in found(tmp_path).rejected[0].detail


def test_patterns_are_expanded_where_the_shell_does_not(tmp_path):
    write_dyna(tmp_path / "set [1]", MOTION)
    assert pgas(only_row(str(tmp_path / "set [1]" / "*.HN?.txt"))) == PEAKS
    with pytest.raises(ValueError, match="No such file"):
        itagmpe.process(tmp_path / "*.ASC")


def test_a_named_file_that_is_not_read_is_refused_with_the_formats(tmp_path):
    (tmp_path / "survey.trc").write_bytes(bytes(range(256)))
    with pytest.raises(ValueError, match=r"survey\.trc.*We read .*miniSEED.*SAF"):
        itagmpe.hv(tmp_path / "survey.trc")
