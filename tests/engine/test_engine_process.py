"""The engine in its own process."""

import logging
import os
import sys
from pathlib import Path

import numpy as np
import pytest

from itagmpe.jobs import process
from itagmpe.jobs.ini import read_ini, write_ini
from itagmpe.jobs.messages import EngineError
from itagmpe.jobs.process import engine_process
from itagmpe.reports.drawing.maps import border_lines
from support import EXAMPLES

JOB = EXAMPLES / "umbria_marche" / "job.ini"
SMALL = {"area_source_discretization": "30", "width_of_mfd_bin": "0.5"}


def mean_curves(job, workers=None, **changes):
    from itagmpe.engine.calculation import calculate

    with calculate(job, workers, **changes) as store:
        return store["hcurves-stats"][:]


def test_it_leaves_the_caller_and_the_home_alone_and_tells_errors_in_a_line(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("OQ_DATADIR", str(tmp_path))
    monkeypatch.setenv("OQ_SAMPLE_SITES", "0.3")
    monkeypatch.delenv("ITAGMPE_FAST_HAZARD", raising=False)
    before = dict(os.environ), list(logging.root.handlers)
    with engine_process() as engine:
        first = engine.call(mean_curves, JOB, **SMALL)
        assert len(first) == 6
        assert "ITAGMPE_FAST_HAZARD is on" in engine.log()
        assert "workers" not in engine.log()
        with pytest.raises(EngineError, match=r"^OpenQuake: .*truncation_level") as caught:
            engine.call(mean_curves, JOB, truncation_level="three")
        assert "\n" not in str(caught.value)
        kept = Path(str(caught.value).rpartition("log is ")[2].rstrip(")"))
        assert "Traceback" in kept.read_text()
        kept.unlink()
        with engine_process() as again:
            assert again is engine
            np.testing.assert_array_equal(again.call(mean_curves, JOB, **SMALL), first)
    assert not engine.is_alive()
    assert (dict(os.environ), logging.root.handlers) == before
    assert [each.name for each in tmp_path.iterdir() if not each.name.startswith(".")] == []


def test_without_the_engine_it_says_how_to_install_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "openquake", None)
    with pytest.raises(ValueError, match=r"pip install.*\[engine\]"), engine_process():
        pass
    assert border_lines(1.0, 20.0, 35.0, 48.0) == []
    assert not process.has_engine()


def test_a_job_is_written_and_read_back(tmp_path):
    settings = {"a": True, "b": None, "poes": np.array([0.1, 0.02]), "levels": {"PGA": [1, 2]}}
    path = write_ini(tmp_path / "job" / "job.ini", settings, "two\nlines")
    assert read_ini(path) == {"a": "true", "poes": "0.1 0.02", "levels": '{\n"PGA": [1, 2]}'}


def test_the_coast_passes_by_ancona_and_not_by_perugia():
    points = np.concatenate(border_lines(12.0, 14.0, 42.5, 44.0))
    assert np.hypot(*(points - (13.5, 43.62)).T).min() < 0.1
    assert np.hypot(*(points - (12.39, 43.11)).T).min() > 0.5


def test_workers_give_the_same_curves(request):
    if not request.config.getoption("--long"):
        pytest.skip("each worker imports the engine; use --long")
    with engine_process() as engine:
        alone = engine.call(mean_curves, JOB, **SMALL)
        np.testing.assert_allclose(engine.call(mean_curves, JOB, True, **SMALL), alone, rtol=1e-5)
        assert "workers" in engine.log()
