import hashlib
import os
import shutil
from pathlib import Path

import pytest

from itagmpe import compare, fit, process, rank, soil
from itagmpe.cli import main
from support import EXAMPLES, FLATFILE, ITA10, ROOT

STORED = ROOT / "tests" / "stored"
PREDICT = "predict ita10 --mag 6 --rjb 10 --vs30 500 --rake 0"


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_an_input_is_never_overwritten(tmp_path):
    (tmp_path / "records.csv").write_text(FLATFILE.read_text())
    with pytest.raises(ValueError, match="is an input"):
        rank(tmp_path / "records.csv", ITA10, out=tmp_path, report=False)
    assert [path.read_text() for path in tmp_path.iterdir()] == [FLATFILE.read_text()]


def test_one_command_does_not_overwrite_anothers_results(tmp_path):
    fit(FLATFILE, bootstrap=0, out=tmp_path, report=False)
    before = contents(tmp_path)
    with pytest.raises(ValueError, match="results of fit, which rank would overwrite"):
        rank(FLATFILE, ITA10, out=tmp_path, report=False)
    with pytest.raises(ValueError, match="results of fit, which compare would overwrite"):
        compare(ITA10, out=tmp_path, report=False)
    assert contents(tmp_path) == before

    # As `rm *` does, which spares hidden files.
    for path in tmp_path.glob("[!.]*"):
        path.unlink()
    rank(FLATFILE, ITA10, out=tmp_path, report=False)
    with pytest.raises(ValueError, match="results of rank, which fit would overwrite"):
        fit(FLATFILE, bootstrap=0, out=tmp_path, report=False)


def test_a_rerun_removes_its_own_leftovers_and_no_others(tmp_path):
    (tmp_path / "report.html").write_text("mine")
    compare(ITA10, flatfile=FLATFILE, out=tmp_path, report=False)
    assert (tmp_path / "recordings.csv").exists()
    compare(ITA10, out=tmp_path, report=False)
    assert not (tmp_path / "recordings.csv").exists()
    (tmp_path / "recordings.csv").write_text("mine")
    compare(ITA10, out=tmp_path, report=False)
    assert contents(tmp_path)["recordings.csv"] == contents(tmp_path)["report.html"] == b"mine"


def soil_into(out, **keywords):
    return soil(STORED / "profile.csv", out=out, report=False, **keywords)


def test_a_users_own_files_are_kept_and_the_first_note_says_so(tmp_path):
    mine = {"gmpe_logic_tree.xml": b"my tree", "notes.txt": b"my notes", "job.ini": b"my job"}
    mine["notes.kept.txt"] = b"older notes"
    for name, content in mine.items():
        (tmp_path / name).write_bytes(content)
    [first, *_] = rank(FLATFILE, ITA10, out=tmp_path, report=False).attrs["notes"]
    after = contents(tmp_path)
    assert after["gmpe_logic_tree.kept.xml"] == b"my tree"
    assert (after["notes.kept-2.txt"], after["notes.kept.txt"]) == (b"my notes", b"older notes")
    assert after["job.ini"] == b"my job"
    assert "gmpe_logic_tree.xml as gmpe_logic_tree.kept.xml" in first
    assert after["notes.txt"].decode().startswith(first)

    rank(FLATFILE, ITA10, out=tmp_path, report=False)
    assert contents(tmp_path).keys() == after.keys()


def test_an_edited_result_is_kept_whether_or_not_it_is_written_again(tmp_path):
    compare(ITA10, flatfile=FLATFILE, out=tmp_path, report=False)
    (tmp_path / "recordings.csv").write_text("stale, but edited")
    edited = (tmp_path / "distance.csv").read_bytes().replace(b"1", b"2")
    (tmp_path / "distance.csv").write_bytes(edited)
    compare(ITA10, out=tmp_path, report=False)
    kept = {name: content for name, content in contents(tmp_path).items() if ".kept" in name}
    assert kept == {"recordings.kept.csv": b"stale, but edited", "distance.kept.csv": edited}


def test_a_kept_record_does_not_lie_among_the_new_ones(tmp_path):
    records = sorted((EXAMPLES / "records").glob("XX.SYN1*"))
    process(records, out=tmp_path, save_records=True, report=False)
    saved = sorted((tmp_path / "records").iterdir())
    saved[0].write_text("edited")
    process(records, out=tmp_path, save_records=True, report=False)
    assert sorted((tmp_path / "records").iterdir()) == saved
    assert contents(tmp_path / "records.kept") == {saved[0].name: b"edited"}

    # Records that a run reads are not its leftovers.
    process(tmp_path / "records", out=tmp_path, report=False)
    assert sorted((tmp_path / "records").iterdir()) == saved


@pytest.mark.parametrize(("version", "kept"), [(1, 3), (2, 0)])
def test_a_folder_of_an_earlier_release_reruns(tmp_path, version, kept):
    out = shutil.copytree(STORED / f"folder_v{version}", tmp_path / "out")
    before = contents(out)
    for _ in range(2):
        soil_into(out)
        found = {x.replace(".kept", ""): y for x, y in contents(out).items() if ".kept" in x}
        assert len(found) == kept
        assert found.items() <= before.items()


def test_a_manifest_cannot_lead_out_of_its_folder_nor_a_link_be_written_through(tmp_path):
    outside, out = tmp_path / "thesis.txt", tmp_path / "out"
    outside.write_text("mine")
    soil_into(out)
    (out / "up").symlink_to(tmp_path)
    (out / "transfer.csv").unlink()
    (out / "transfer.csv").symlink_to(outside)
    digest = hashlib.sha256(b"mine").hexdigest()
    with (out / ".itagmpe").open("a") as manifest:
        for name in ("../thesis.txt", outside, "up/thesis.txt", "transfer.csv"):
            manifest.write(f"{name}\t{digest}\n")
    soil_into(out)
    assert outside.read_text() == "mine"
    assert (out / "transfer.kept.csv").is_symlink()


@pytest.mark.parametrize("held", ["summary.csv", "transfer.csv", "notes.txt", ".itagmpe"])
def test_if_one_file_cannot_be_replaced_none_is(tmp_path, monkeypatch, held):
    soil_into(tmp_path)
    (tmp_path / "notes.txt").write_text("edited")
    before, replace = contents(tmp_path), os.replace

    def as_on_windows(source, destination):
        if tmp_path / held in (Path(source), Path(destination)):
            raise PermissionError(13, "Access is denied")
        replace(source, destination)

    monkeypatch.setattr(os, "replace", as_on_windows)
    with pytest.raises(ValueError, match=f"cannot replace .*{held}: Access is denied"):
        soil_into(tmp_path, frequencies=[3])
    assert contents(tmp_path) == before


def test_predict_keeps_a_file_of_the_same_name(tmp_path):
    (tmp_path / "a.csv").write_text("mine")
    for _ in range(2):
        assert main([*PREDICT.split(), "--out", str(tmp_path / "a.csv")]) == 0
    assert sorted(contents(tmp_path)) == ["a.csv", "a.kept.csv"]
    assert contents(tmp_path)["a.kept.csv"] == b"mine"
