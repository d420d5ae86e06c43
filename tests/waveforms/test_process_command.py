"""`process` and `hv` as a user runs them."""

import numpy as np
import pandas as pd
import pytest
from recordings import REPI, motion, only_row, peer_text, write_dyna

import itagmpe
from itagmpe.cli import main
from support import EXAMPLES, results_of, shared

RECORDS = EXAMPLES / "records"
MOTION = motion(seconds=40)


def test_the_example_and_its_saved_records(tmp_path, capsys):
    """gmprocess 992: what was saved is neither converted nor filtered again."""
    out = tmp_path / "out"
    flags = ["--periods", "0.0125", "0.3,1", "--save-records", "--out", str(out)]
    assert main(["process", str(RECORDS), *flags]) == 0
    assert "SYN4" in capsys.readouterr().err
    written = pd.read_csv(out / "flatfile.csv")
    assert list(written.station_code) == ["SYN1", "SYN2", "SYN3"]
    assert {"U_T0_0125", "rotD50_T0_300", "W_T1_000"} < set(written)
    assert list(pd.read_csv(out / "fourier.csv").record_id) == list(written.record_id)
    assert (out / "report.html").read_text(encoding="utf-8").count('class="card"') == 4
    itagmpe.process(out / "records", out=tmp_path / "again", periods=[0.0125, 0.3, 1], band=(2, 3))
    pd.testing.assert_frame_equal(pd.read_csv(tmp_path / "again/flatfile.csv"), written, rtol=1e-5)
    saved = next((out / "records").iterdir())
    assert len(np.loadtxt(saved, skiprows=64)) == 3000

    assert main(["process", str(RECORDS), "--no-report", "--out", str(out)]) == 0
    left = {path.name for path in out.iterdir()}
    assert left == {
        ".itagmpe",
        "flatfile.csv",
        "fourier.csv",
        "rejected.csv",
        "notes.txt",
        "run.toml",
    }


def test_columns_are_esms():
    esm = pd.read_csv(shared("reference/flatfiles/esm_2018_sample.csv"), sep=";", nrows=0)
    ours = itagmpe.process(RECORDS).columns
    assert set(esm.columns[list(esm).index("instrument_type_code") :]) < set(ours)


def test_results_inside_the_input_are_not_read_and_a_failure_spares_them(tmp_path):
    paths = write_dyna(tmp_path, MOTION, PROCESSING="none")
    for low, name in ((0.2, "a"), (0.3, "a"), (0.4, "b")):
        row = only_row(tmp_path, out=tmp_path / name, band=(low, 20), save_records=True)
        assert row.U_hp == low
    before = (tmp_path / "b/flatfile.csv").read_bytes()
    paths[0].write_bytes(paths[0].read_bytes()[:5000])
    with pytest.raises(ValueError, match="truncated"):
        itagmpe.process(tmp_path, out=tmp_path / "b")
    assert (tmp_path / "b/flatfile.csv").read_bytes() == before


def test_processes_and_a_dask_cluster_give_the_same_files(tmp_path):
    distributed = pytest.importorskip("distributed")

    def files(name, **options):
        itagmpe.process(RECORDS, out=tmp_path / name, save_records=True, **options)
        return results_of(tmp_path / name)

    alone = files("alone")
    assert files("jobs", jobs=2) == alone
    cluster = {"n_workers": 1, "threads_per_worker": 2, "dashboard_address": None}
    scheduler = {"scheduler_kwargs": {"dashboard": False, "dashboard_address": "127.0.0.1:0"}}
    with distributed.Client(host="127.0.0.1", **cluster, **scheduler) as client:
        assert files("dask", executor=client.get_executor()) == alone


def test_tables_override_headers_and_distances_follow(tmp_path):
    write_dyna(tmp_path / "in", MOTION, EPICENTRAL_DISTANCE_KM=22.2)
    (tmp_path / "e.csv").write_text("event_id;Mw;lat;rake\nE1;5,4;41,9;90\nE2;4;40;0\n")
    (tmp_path / "s.csv").write_text(
        "network,station,lat,lon,vs30\nYY,AAA,0,0,1e3\nXX,AAA,42.3,13,250\n"
    )
    row = only_row(tmp_path / "in", events=tmp_path / "e.csv", stations=tmp_path / "s.csv")
    assert (row.Mw, row.fm_type_code, row.vs30_m_sec, row.ec8_code) == (5.4, "TF", 250, "")
    assert row.epi_dist == pytest.approx(2 * REPI, rel=1e-4)


def test_a_rupture_and_a_station_complete_a_peer_record(tmp_path):
    (tmp_path / "x.AT2").write_text(peer_text(MOTION[0]))
    corners = "".join(
        f'<{name} lon="{lon}" lat="42" depth="{depth}"/>'
        for name, lon, depth in (
            ("topLeft", 12.9, 3),
            ("topRight", 13.1, 3),
            ("bottomLeft", 12.9, 12),
            ("bottomRight", 13.1, 12),
        )
    )
    (tmp_path / "rupture.xml").write_text(
        "<nrml><singlePlaneRupture><magnitude>6</magnitude><rake>0</rake>"
        f'<hypocenter lon="13" lat="42" depth="8"/><planarSurface>{corners}</planarSurface>'
        "</singlePlaneRupture></nrml>"
    )
    stations = pd.DataFrame([{"station": "Bagnoli, Irpino", "lon": 13, "lat": 42.2}])
    row = only_row(tmp_path, rupture=tmp_path / "rupture.xml", stations=stations)
    expected = [6, REPI, REPI, np.hypot(REPI, 3)]
    assert list(row[["Mw", "epi_dist", "JB_dist", "rup_dist"]]) == pytest.approx(
        expected, rel=0.002
    )
    write_dyna(tmp_path / "far", MOTION, EVENT_LATITUDE_DEGREE=38)
    with pytest.raises(ValueError, match="does not fit"):
        itagmpe.process(tmp_path / "far", rupture=tmp_path / "rupture.xml")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"paths": "nowhere"}, "cannot read nowhere"),
        ({"paths": EXAMPLES / "flatfile"}, "no accelerogram or seismogram found"),
        ({"band": (5, 1)}, "a low and a higher"),
        ({"damping": 5}, "0.05 is 5 %"),
        ({"jobs": 0}, "jobs must be"),
        ({"keep": "clip"}, "did you mean clipped"),
        ({"units": "furlongs"}, "furlongs"),
        ({"stations": pd.DataFrame({"lon": [1]})}, "no column station_id"),
        (
            {"stations": pd.DataFrame({"station": "A", "lat": [1, 2]})},
            "rows 1 and 2: the station A is listed twice",
        ),
        ({"events": pd.DataFrame({"id": "A", "lat": [142]})}, "lat, row 1: it is 142"),
        ({"events": pd.DataFrame({"time": ["06/04/2009 01:32"]})}, "ambiguous"),
    ],
)
def test_bad_options_are_named_and_write_nothing(tmp_path, options, cause):
    with pytest.raises(ValueError, match=cause):
        itagmpe.process(**{"paths": RECORDS, "out": tmp_path / "out"} | options)
    assert not list(tmp_path.iterdir())
