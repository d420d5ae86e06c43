"""The engine's own commands, which import nothing of ours by name."""

import os
import subprocess
import sys

import numpy as np
from numpy.testing import assert_allclose

from jobs import expected_curve, oq, stored, write_job, zmq_environment
from support import EXAMPLES

MODELS = ["ZonnoMontaldo2002", "BindiEtAl2004RVT"]


def python(*arguments, **environment):
    command = [sys.executable, *map(str, arguments)]
    result = subprocess.run(command, env=os.environ | environment, capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
    return result


def test_the_demo_runs_and_a_new_process_exports_its_results(tmp_path):
    printed = python(EXAMPLES / "demo.py", tmp_path, OQ_DISTRIBUTE="processpool").stdout
    [line] = [line for line in printed.splitlines() if "Colfiorito" in line]
    # The building code's grid has 0.24 g there, and ITA10 alone gives 0.30 g on these sources.
    assert 0.2 < float(line.split()[1]) < 0.45
    oq(tmp_path / "engine", "export", "realizations", "--export-dir", tmp_path / "engine")
    [exported] = (tmp_path / "engine").glob("realizations*.csv")
    assert len(exported.read_text().splitlines()) == 2 + 4


def test_zmq_workers_find_the_models(tmp_path):
    job = write_job(tmp_path, MODELS, concurrent_tasks=4)
    log = oq(tmp_path, "engine", "--run", job, **zmq_environment(tmp_path))
    assert "zmq" in log
    expected = [expected_curve("PGA", name) for name in MODELS]
    assert_allclose(np.array(stored(tmp_path)["hcurves-rlzs"])[0, :, 0], expected, rtol=0.01)


def test_a_broken_plugin_leaves_the_engine_working_and_says_why():
    script = """
import sys
sys.modules["itagmpe._core"] = None
from openquake.hazardlib import valid
print(valid.gsim("BindiEtAl2011"), [f for f in sys.meta_path if "itagmpe" in repr(f)])
"""
    result = python("-c", script)
    assert result.stdout.strip() == "[BindiEtAl2011] []"
    assert "itagmpe could not be loaded" in result.stderr
    assert "itagmpe._core" in result.stderr
