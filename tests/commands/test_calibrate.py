"""`itagmpe calibrate`, from its inputs to its files."""

import inspect
import shutil
import tomllib
from dataclasses import fields

import numpy as np
import pandas as pd
import pytest

import itagmpe
from itagmpe.calibration.settings import Measuring, Settings
from itagmpe.cli import main
from itagmpe.waveforms.options import RecordSettings
from recovery import errors
from support import EXAMPLES, notes_of
from synthetic_region import Region, Survey, accelerograms, write_records

EXAMPLE = EXAMPLES / "weak_motion" / "amplitudes.csv"
REGION = Region(8, 0.025, 110, 0.55, path_duration=0.09)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Synthetic records, one of them cut short, and their calibration."""
    folder = tmp_path_factory.mktemp("calibrate")
    survey = Survey(14, 8, side=110, coverage=0.9, scatter=(0.05, 0.3, 0.1))
    records = write_records(folder / "records", REGION, survey, dt=0.02, is_steady=True, before=6)
    for path in records.glob("*S01*E002*"):
        path.write_bytes(path.read_bytes()[:3000])
    for path in records.glob("*S03*"):
        path.write_text(path.read_text().replace("CODE: S03", "CODE: <b>$x^$"))
    assert main(["calibrate", str(records), "--bootstrap", "10", "--out", str(folder / "out")]) == 0
    return folder


def test_records_give_their_region_and_its_duration(folder):
    options = tomllib.loads((folder / "out" / "parameters.toml").read_text())
    assert options["path_duration"][1] == pytest.approx([100, 9], rel=0.1)
    table = pd.read_csv(folder / "out" / "amplitudes.csv")
    assert list(table)[:6] == ["event_id", "station_id", "mag", "rhypo", "frequency", "fourier"]
    for method, targets in (("weak-motion", (0.12, 0.2)), ("git", (0.22, 0.3))):
        result = itagmpe.calibrate(table, method, bootstrap=0)
        found = errors(result, REGION, table["rhypo"], table["frequency"].unique())
        assert np.less(found, targets).all()
    [rejected] = pd.read_csv(folder / "out" / "rejected.csv")["files"]
    assert "E002" in rejected
    assert "no durations" not in (folder / "out" / "notes.txt").read_text()


def test_peaks_fall_faster_than_spectra_and_the_theory_follows(folder):
    path = pd.read_csv(folder / "out" / "distance_terms.csv").query(
        "rhypo > 70 and 2 < frequency < 6"
    )
    assert np.log(path["peak_attenuation"] / path["attenuation"]).mean() < -0.15
    assert abs(np.log(path["peak_attenuation"] / path["peak_model"]).mean()) < 0.1


def test_the_written_table_gives_the_same_model_in_the_same_folder(folder, tmp_path):
    out = shutil.copytree(folder / "out", tmp_path / "out")
    before = (out / "amplitudes.csv").read_bytes()
    itagmpe.calibrate(out / "amplitudes.csv", out=out, bootstrap=10, report=False)
    assert (out / "amplitudes.csv").read_bytes() == before
    again, first = (pd.read_csv(each / "uncertainties.csv") for each in (out, folder / "out"))
    pd.testing.assert_frame_equal(again, first, rtol=1e-3)


def test_the_report_has_its_figures_and_keeps_text_as_text(folder):
    page = (folder / "out" / "report.html").read_text(encoding="utf-8")
    figures = {path.stem for path in (folder / "out").glob("*.png")}
    assert {"distance_terms", "source_terms", "site_terms", "attenuation", "durations"} <= figures
    assert page.count("<img") == len(figures)
    assert page.index("Verdict: ") < page.index("<img") < page.index("Q trades off")
    assert page.count("Verdict: ") == 1
    assert "<b>" not in page


def test_no_record_is_used_that_process_rejects(folder, tmp_path):
    for path in (folder / "records").glob("*E00[0-5]*"):
        head, samples = path.read_text().rsplit(")\n", 1) if "S01" not in path.name else ("", "")
        if head:
            values = np.array(samples.split(), float)
            if "S02" in path.name and "E001" in path.name:
                values /= 300
            if "S04" in path.name and "E003" in path.name:
                values = np.clip(values, *(np.abs(values).max() * np.array([-0.1, 0.1])))
            (tmp_path / path.name).write_text(
                "\n".join([f"{head})", *map("{:.5e}".format, values)])
            )
    theirs = {
        each["record_id"]: each["reason"]
        for each in itagmpe.process(tmp_path, periods=[1]).attrs["rejected"]
    }
    assert "wrong gain" in theirs.values()
    tables = itagmpe.calibrate(tmp_path, bootstrap=0).attrs["tables"]
    assert theirs.items() <= set(
        tables["rejected"][["record_id", "reason"]].itertuples(False, None)
    )
    assert tables["amplitudes"].query("event_id == 'E001' and station_id == 'XX.S02'").empty


def test_a_stream_is_taken_as_records(tmp_path):
    obspy = pytest.importorskip("obspy")
    row, components = next(
        accelerograms(Region(), Survey(1, 1, (4, 4), 40, coverage=1, scatter=(0, 0, 0)))
    )
    header = {"network": "XX", "station": "A", "delta": 0.01, "starttime": "2020-01-01T11:59:48"}
    stream = obspy.Stream(
        [
            obspy.Trace(x, header | {"channel": f"HN{y}"})
            for x, y in zip(components, "ENZ", strict=True)
        ]
    )
    event = {"event_id": "e", "time": "2020-01-01T12:00:00", "lon": 13, "lat": 43, "mw": 4}
    events = pd.DataFrame([event | {"depth": row.depth}])
    stations = pd.DataFrame([{"code": "A", "est": 13, "lat": 43 + row.repi / 111.19}])
    with pytest.raises(ValueError, match="too few"):
        itagmpe.calibrate(
            stream,
            events=events,
            stations=stations,
            columns={"lon": "est"},
            units="m/s2",
            out=tmp_path,
        )
    rows = pd.read_csv(tmp_path / "amplitudes.csv").query("frequency > 2")
    true = Region().fourier(4, row.rhypo, rows["frequency"])
    assert abs(np.log(rows["fourier"] / true).mean()) < 0.2


def test_the_keywords_are_the_settings_fields():
    keywords = inspect.signature(itagmpe.calibrate).parameters
    for field in (*fields(Settings), *fields(Measuring), *fields(RecordSettings)):
        assert keywords[field.name].default == field.default, field.name


def test_a_failed_fit_keeps_what_was_measured(folder, tmp_path):
    paths = sorted((folder / "records").glob("*E000*"))
    with pytest.raises(ValueError, match=r"too few.*measured and rejected is in"):
        itagmpe.calibrate(paths, out=tmp_path / "out", jobs=2)
    assert set(pd.read_csv(tmp_path / "out" / "amplitudes.csv")["event_id"]) == {"E000"}


def test_the_tree_spans_the_stress_drop_and_its_centre_is_the_model(tmp_path):
    result = itagmpe.calibrate(EXAMPLE, "git", out=tmp_path, bootstrap=30, report=False)
    scenario = {"mag": 6, "rhypo": 20}
    tree = itagmpe.predict_table(scenario, [], "PGA", logic_tree=tmp_path / "gmpe_logic_tree.xml")
    [own] = itagmpe.predict_table(scenario, [result.attrs["model"]], "PGA")["median"]
    low, middle, high = tree["median"]
    assert low < middle == pytest.approx(own, rel=1e-5)
    # PGA goes about as the 0.8th power of stress drop.
    assert high / low == pytest.approx((result["high"][0] / result["low"][0]) ** 0.8, rel=0.12)
    assert "sites leak into the path" in notes_of(result)
    assert len(pd.concat([result, result.copy()])) == 2 * len(result)


def test_the_command_prints_and_refuses(tmp_path, capsys):
    words = ["calibrate", str(EXAMPLE), "--no-report", "--bootstrap", "0", "--out", str(tmp_path)]
    assert main([*words, "--fix", "kappa=0,04", "--fix", "amplification=generic-rock"]) == 0
    options = tomllib.loads((tmp_path / "parameters.toml").read_text())
    assert (options["kappa"], options["amplification"]) == (0.04, "generic-rock")
    assert "note: Assumed: β = 3.5 km/s" in capsys.readouterr().err
    assert main([*words, "--fix", "kappa=40"]) == 1
    assert "from 0.001 to 1 s" in capsys.readouterr().err
