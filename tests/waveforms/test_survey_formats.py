"""SAF, Tromino's and AFAD's text, ESM's ASDF, and what damage does to any of the later formats."""

from random import Random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from more_recordings import (
    MIDNIGHT,
    MOTION,
    afad_text,
    arclink_text,
    found,
    poles_and_zeros_text,
    resp_text,
    saf_text,
    samples_of,
    table,
    tromino_text,
    write_asdf,
)
from recordings import DT, REPI, only_row, peaks, pgas, write_dyna, write_stream

import itagmpe
from itagmpe.waveforms.reading import header
from support import notes_of, shared

SHORT = MOTION[:, 2000:3000]
WRITERS = {"saf": saf_text, "tromino": tromino_text, "afad": afad_text}


@pytest.mark.parametrize("write", WRITERS.values(), ids=WRITERS)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "latin-1", "utf-16"])
def test_each_column_is_its_own_component(tmp_path, write, encoding):
    (tmp_path / "x").write_bytes(write(SHORT).replace("\n", "\r\n").encode(encoding))
    [pending] = found(tmp_path).pending
    assert samples_of(pending) == pytest.approx(SHORT, abs=1e-6)
    assert pending.channels[0].header.dt == DT


@pytest.mark.parametrize("names", [("UD", "NS", "EW"), ("S Z", "S N", "S E")])
def test_safs_names_rotation_and_missing_date(tmp_path, names):
    text = saf_text(SHORT, names, NORTH_ROT=30, START_TIME="2008  0 00 00 00  00.000")
    (tmp_path / "P1.saf").write_text(text)
    [pending] = found(tmp_path).pending
    assert samples_of(pending) == pytest.approx(SHORT, abs=1e-6)
    assert [channel.azimuth for channel in pending.channels[1:]] == [30, 120]
    assert pending.record.id == "P1"


def test_each_file_of_a_survey_is_a_point(tmp_path):
    noise = np.random.default_rng(0).normal(size=3000)
    for name, ratio in (("A", 2), ("B", 5)):
        (tmp_path / f"{name}.saf").write_text(saf_text([ratio * noise, ratio * noise, noise]))
    curves = itagmpe.hv(tmp_path, window=10)
    assert curves.groupby("station_id").hv.mean().to_dict() == pytest.approx({"A": 2, "B": 5})


def test_trominos_place_and_its_clock_in_utc(tmp_path):
    (tmp_path / "x.dat").write_text(tromino_text(SHORT), encoding="latin-1")
    [pending] = found(tmp_path).pending
    assert (pending.record.station.lat, pending.record.station.lon) == (42.2, -13.5)
    assert pending.span[0] == MIDNIGHT + 23.5 * 3600
    (tmp_path / "x.dat").write_text(tromino_text(SHORT[:, :500]), encoding="latin-1")
    assert "may be truncated" in found(tmp_path).pending[0].record.notes[0]


def test_afads_header_becomes_the_row(tmp_path):
    (tmp_path / "x").write_text(afad_text(MOTION), encoding="latin-1")
    row = only_row(tmp_path, band=(0.1, 39))
    assert pgas(row) == pytest.approx(peaks(MOTION), rel=0.01)
    assert (row.event_time, row.ML, row.station_code) == ("2020-01-02 00:00:20", 5, "8101")
    assert row.epi_dist == pytest.approx(REPI, rel=1e-4)
    assert found(tmp_path).pending[0].channels[0].header.start == MIDNIGHT + 86_400


@pytest.mark.parametrize("write", WRITERS.values(), ids=WRITERS)
def test_a_bad_line_and_too_many_samples_are_named(tmp_path, write, monkeypatch):
    lines = write(SHORT).split("\n")
    (tmp_path / "x").write_text("\n".join([*lines[:99], "1 2", *lines[100:]]), encoding="utf-8")
    with pytest.raises(ValueError, match="line 100 holds '1 2'"):
        itagmpe.process(tmp_path)
    monkeypatch.setattr(header, "MOST_SAMPLES", 999)
    assert "past the limit of 999" in found(tmp_path).rejected[0].detail


def test_asdf_gives_acceleration_and_says_that_it_is_untried(tmp_path):
    frame = itagmpe.process(write_asdf(tmp_path / "x.h5", MOTION / 100, "m/s^2"), periods=[1])
    [(_, row)] = frame.iterrows()
    assert pgas(row) == pytest.approx(peaks(MOTION), rel=1e-6)
    assert (row.event_id, row.Mw, row.vs30_m_sec, row.U_hp) == ("E1", 5, 500, 0.1)
    assert row.epi_dist == pytest.approx(REPI, rel=1e-4)
    assert "never tried on a real file" in notes_of(frame)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ("headers", "not laid out as ESM's"),
        ("unit", "unit ''"),
        ("link", "not laid out"),
        ("size", "past the limit"),
    ],
)
def test_asdf_of_another_layout_is_refused(tmp_path, change, cause, monkeypatch):
    h5py = pytest.importorskip("h5py")
    other = write_asdf(tmp_path / "other", SHORT)
    path = write_asdf(tmp_path / "x.h5", SHORT, "" if change == "unit" else "g")
    with h5py.File(path, "a") as file:
        if change == "headers":
            del file["AuxiliaryData"]
        elif change == "link":
            del file["Waveforms"]
            file["Waveforms"] = h5py.ExternalLink(other, "Waveforms")
    monkeypatch.setattr(header, "MOST_SAMPLES", 999 if change == "size" else 1000)
    with pytest.raises(ValueError, match=cause):
        itagmpe.process(path)


TINY = MOTION[:, 2300:2700]
TEXTS = {name: write(TINY) for name, write in WRITERS.items()} | {
    "columns": "t [s],a [g]\n" + table([np.arange(400) * DT, TINY[0] / 981], delimiter=","),
    "counted": "Title\n400 0.01\n" + table(TINY[:1]),
    "poles": poles_and_zeros_text("HNE"),
    "resp": resp_text("HNE"),
    "arclink": arclink_text(),
}


@pytest.mark.parametrize("kind", [*TEXTS, "asdf"])
@settings(max_examples=12)
@given(st.integers(0, 10**9))
def test_damaged_files_never_stop_a_run(tmp_path_factory, kind, seed):
    random, folder = Random(seed), tmp_path_factory.mktemp("damaged")
    write_dyna(folder, TINY[:1], EVENT_ID="sound")
    if kind in ("poles", "resp", "arclink"):
        write_stream(folder / "counts", [("HNE", TINY[0] * 1e4)])
    data = TEXTS[kind].encode() if kind in TEXTS else write_asdf(folder / "x", TINY).read_bytes()
    for _ in range(random.randint(1, 3)):
        place = random.randrange(min(len(data), random.choice([500, 10**6])))
        junk = random.choice([b"", b"\0", b"\xff", b"-", b"9e99", b"\n", b":", b",", b"=", b"0"])
        data = data[:place] + junk + data[place + random.choice([0, 1, 20, 10**6]) :] + b" "
    (folder / "x").write_bytes(data)
    units = "cm/s2" if kind in (*WRITERS, "counted") else None
    frame = itagmpe.process([*folder.iterdir()], periods=[1], units=units)
    assert "sound" in list(frame.event_id)
    assert "failed" not in [each["reason"] for each in frame.attrs["rejected"]]


def test_real_files_of_afad_and_esm():
    row = only_row(shared("reference/waveforms/field/afad"))
    assert (row.U_pga, row.record_id) == (805.878, "997.TK.1401.HN")
    pytest.importorskip("obspy")
    row = only_row(shared("reference/waveforms/field/esm_miniseed"))
    assert pgas(row) == pytest.approx([26.943, 41.851, 32.664], abs=0.001)
    assert [row.U_pgv, row.V_pgv, row.W_pgv] == pytest.approx([4.267, 6.511, 2.491], rel=0.002)


def test_real_surveys_give_the_peaks_of_their_samples_as_miniseed():
    peaks = itagmpe.hv(shared("reference/waveforms/field/noise")).attrs["peaks"]
    found = [x for peak in peaks for x in (peak["peak_frequency"], peak["peak_amplitude"])]
    assert found == pytest.approx([4.19, 2.32, 12.40, 3.70], rel=0.02)
