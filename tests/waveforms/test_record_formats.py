"""Files as people have them, and damaged."""

import gzip
import io
import re
import tarfile
import zipfile
from random import Random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from recordings import (
    QUAKEML,
    REPI,
    dyna_text,
    motion,
    older_text,
    only_row,
    peaks,
    peer_text,
    pgas,
    stationxml,
    write_dyna,
    write_stream,
)

import itagmpe
from itagmpe.waveforms.reading import sources

MOTION = motion(seconds=30, onset=5)
WRITERS = {"dyna": dyna_text, "older": older_text, "peer": peer_text}
each_format = pytest.mark.parametrize("write", WRITERS.values(), ids=WRITERS)


def zipped(members):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return data.getvalue()


@each_format
@pytest.mark.parametrize(
    ("encoding", "ending"),
    [
        ("utf-8", "\n"),
        ("utf-8-sig", "\r\n"),
        ("cp1252", "\r\n"),
        ("utf-16", "\r\n"),
        ("utf-8", "\r"),
    ],
)
def test_any_encoding_under_any_name(tmp_path, write, encoding, ending):
    (tmp_path / "x").write_bytes(write(MOTION[0]).replace("\n", ending).encode(encoding))
    row = only_row(tmp_path)
    assert row.U_pga == pytest.approx(peaks(MOTION)[0], rel=1e-6)
    assert row.station_code in ("AAA", "77", "Bagnoli, Irpino")


@each_format
def test_fortrans_double_precision_exponents(tmp_path, write):
    text = re.sub(r"(?m)^-?\d+\.\d+$", lambda x: f"{float(x[0]):.7E}", write(MOTION[0]))
    text = re.sub(r"(?<=\d)E(?=[-+]\d)", "D", text)
    assert "D-0" in text
    (tmp_path / "x").write_text(text, encoding="utf-8")
    assert only_row(tmp_path).U_pga == pytest.approx(peaks(MOTION)[0], rel=1e-6)


def test_a_gzipped_file_is_read_within_the_limit(tmp_path, monkeypatch):
    data = gzip.compress((dyna_text(MOTION[0]) + " " * 10**6).encode())
    (tmp_path / "x.gz").write_bytes(data)
    assert only_row(tmp_path).U_pga == pytest.approx(peaks(MOTION)[0], rel=1e-6)
    monkeypatch.setattr(sources, "FILE_LIMIT_MB", 1)
    with pytest.raises(ValueError, match=r"x\.gz.*larger than the limit of 1 MB"):
        itagmpe.process(tmp_path)


@pytest.mark.parametrize("mode", ["w", "w:gz"])
def test_a_tar_archive_is_not_passed_over_in_silence(tmp_path, mode):
    write_dyna(tmp_path, MOTION[:1])
    with tarfile.open(tmp_path / "more", mode) as archive:
        archive.addfile(tarfile.TarInfo("record"))
    assert "a tar archive; unpack it" in str(itagmpe.process(tmp_path).attrs["rejected"])


def test_a_header_becomes_the_row(tmp_path):
    text = dyna_text(MOTION[0] / 100, UNITS="m/s^2", DATABASE_VERSION="HEADER_FORMAT: DYNA 1.2")
    (tmp_path / "x").write_text(text, encoding="utf-8")
    row = only_row(tmp_path)
    assert row.U_pga == pytest.approx(peaks(MOTION)[0], rel=1e-5)
    assert [row.epi_dist, row.hyp_dist] == pytest.approx([REPI, np.hypot(REPI, 10)], rel=1e-4)
    stated = ["event_time", "Mw", "fm_type_code", "ec8_code", "vs30_m_sec", "epi_az"]
    assert list(row[stated]) == ["2020-01-01 00:00:20", 5, "NF", "B*", 500, 180]
    assert row[["ML", "V_pga", "rotD50_pga", "JB_dist"]].isna().all()


@each_format
@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda text: text[: len(text) // 2], "truncated"),
        (lambda text: text + "0.0\n", "3,001 samples, and its header says 3,000"),
        (lambda text: text.replace("3000", "3000000000", 1), "limit of 2,000,000"),
        (lambda text: text.replace("3000", "", 1), "samples is missing|NPTS"),
        (lambda text: text[:-3] + "NaN\n", r"line \d+ holds"),
        (
            lambda text: (
                text.replace("cm/s^2", "ft").replace("m/s/s", "ft").replace("OF G", "OF ft")
            ),
            "'ft'",
        ),
    ],
)
def test_damage_names_the_file_and_the_cause(tmp_path, write, damage, cause):
    (tmp_path / "bad.txt").write_text(damage(write(MOTION[0])), encoding="utf-8")
    with pytest.raises(ValueError, match=f"bad.txt: .*({cause})"):
        itagmpe.process(tmp_path)


def test_a_lost_exponent_is_not_read_as_a_sample(tmp_path):
    (tmp_path / "x").write_text(peer_text(MOTION[0]).rstrip()[:-4])
    with pytest.raises(ValueError, match="within its last sample"):
        itagmpe.process(tmp_path)


@settings(max_examples=60)
@given(
    st.sampled_from([*WRITERS, "mseed", "sac", "stationxml", "quakeml", "zip", "gzip"]),
    st.integers(0, 10**9),
)
def test_damaged_files_never_stop_a_run(tmp_path_factory, kind, seed):
    random = Random(seed)
    folder = tmp_path_factory.mktemp("damaged")
    write_dyna(folder, MOTION[:1, 400:1000], EVENT_ID="sound")
    short = MOTION[0, 400:1000]
    if kind in ("mseed", "sac"):
        sac = {"o": 1.0} if kind == "sac" else None
        data = write_stream(folder / "x", [("HNE", short * 1e4)], sac=sac).read_bytes()
    else:
        others = {"stationxml": stationxml(), "quakeml": QUAKEML}
        text = others.get(kind) or WRITERS.get(kind, dyna_text)(short)
        data = zipped({"a/b": text}) if kind == "zip" else text.encode()
        data = gzip.compress(data, mtime=0) if kind == "gzip" else data
    for _ in range(random.randint(1, 3)):
        place = random.randrange(min(len(data), random.choice([700, 10**6])))
        junk = random.choice([b"", b"\0", b"\xff", b"-", b"9e99", b"\n", b":", b","])
        data = data[:place] + junk + data[place + random.choice([0, 1, 20, 10**6]) :] + b" "
    (folder / "x").write_bytes(data)
    frame = itagmpe.process(folder, periods=[1], units="um/s2")
    assert "sound" in list(frame.event_id)
    assert "failed" not in [each["reason"] for each in frame.attrs["rejected"]]


def test_folders_and_archives_within_archives(tmp_path):
    def record(code):
        channels = zip(MOTION, ("HNE", "HNN", "HNZ"), strict=True)
        return {f"{code}/{c}.asc": dyna_text(x, STREAM=c, STATION_CODE=code) for x, c in channels}

    spectrum = dyna_text([1.0, 2.0], DATA_TYPE="ACCELERATION RESPONSE SPECTRUM")
    inner = zipped(record("B") | {"__MACOSX/._a.AT2": "x", "s.asc": spectrum, "read me": "Hello"})
    (tmp_path / "in/deep").mkdir(parents=True)
    (tmp_path / "in/deep/all").write_bytes(zipped(record("A") | {"more/inner.zip": inner}))
    (tmp_path / "in/loop").symlink_to(tmp_path / "in")
    frame = itagmpe.process([tmp_path / "in", tmp_path / "in/deep"])
    assert (list(frame.station_code), frame.attrs["rejected"]) == (["A", "B"], [])
    assert pgas(frame.iloc[1]) == pytest.approx(peaks(MOTION), rel=1e-6)
    assert "Passed over 2 files" in frame.attrs["notes"][0]


def test_an_archive_past_the_limit_is_refused_unread(tmp_path, monkeypatch):
    monkeypatch.setattr(sources, "ARCHIVE_LIMIT_MB", 1)
    inner = zipped({"zeros": bytes(600_000)})
    (tmp_path / "big.zip").write_bytes(zipped({"a.zip": inner, "b.zip": inner}))
    with pytest.raises(ValueError, match=r"big\.zip.*unpacks to more than the limit of 1 MB"):
        itagmpe.process(tmp_path)


def test_names_in_archives_and_headers_stay_text_inside_the_folder(tmp_path):
    names = ["../../up", "/root", "=1+1<script>", "..", "a\\b"]
    members = {
        f"../{i}": dyna_text(MOTION[0], EVENT_ID=x, STATION_CODE=x) for i, x in enumerate(names)
    }
    (tmp_path / "in.zip").write_bytes(zipped(members))
    out = tmp_path / "a/b/out"
    assert len(itagmpe.process(tmp_path / "in.zip", out=out, save_records=True)) == 5
    written = {path.parent for path in tmp_path.rglob("*") if path.is_file()}
    assert written == {tmp_path, out, out / "records"}
    assert len(list((out / "records").iterdir())) == 5
    assert "1<script>" not in (out / "report.html").read_text(encoding="utf-8")
    assert "\n=" not in (out / "flatfile.csv").read_text()


@pytest.mark.parametrize(
    "channels", [("HN1", "HN2", "HNZ"), ("HN2", "HN3", "HNZ"), ("WE", "NS", "UP")]
)
def test_other_names_of_components(tmp_path, channels):
    write_dyna(tmp_path, MOTION, channels)
    assert pgas(only_row(tmp_path)) == pytest.approx(peaks(MOTION), rel=1e-6)


def test_peer_components_of_different_lengths(tmp_path):
    for samples, name, cut in zip(MOTION, ("270", "000", "DWN"), (0, 7, 3), strict=True):
        (tmp_path / f"RSN1_{name}.AT2").write_text(peer_text(samples[: 3000 - cut], name))
    row = only_row(tmp_path)
    assert pgas(row) == pytest.approx(peaks(MOTION), rel=1e-6)
    assert (row.event_id, row.U_azimuth_deg) == ("Irpinia, Italy-01", 270)


def test_processed_files_displace_raw_ones_and_copies_count_once(tmp_path):
    write_dyna(tmp_path / "a", 2 * MOTION, PROCESSING="none")
    write_dyna(tmp_path / "b", MOTION)
    write_dyna(tmp_path / "c", MOTION)
    frame = itagmpe.process(tmp_path, band=(3, 4))
    assert [pgas(row) for _, row in frame.iterrows()] == [pytest.approx(peaks(MOTION), rel=1e-6)]
    assert [each["reason"] for each in frame.attrs["rejected"]] == ["duplicate"]
