"""What `hazard` reads of a job before the engine does."""

import shutil
import tempfile
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from itagmpe.jobs.ini import read_ini, write_ini
from itagmpe.psha.copying import copy_job
from itagmpe.psha.new_job import copy_sources
from support import EXAMPLES

FILES = ["job.ini", "source_model_logic_tree.xml", "gmpe_logic_tree.xml", "source_model.xml"]


@pytest.mark.parametrize("name", FILES)
@given(st.floats(0, 1), st.integers(0, 9), st.text('<>/"=[]{}#;&\n\0 a.é', max_size=4))
def test_a_damaged_job_is_refused_or_copied_as_it_stands(tmp_path, name, where, cut, inserted):
    scratch = Path(tempfile.mkdtemp(dir=tmp_path))
    home = shutil.copytree(EXAMPLES / "umbria_marche", scratch / "home")
    text = (home / name).read_text(encoding="utf-8")
    start = int(where * len(text))
    (home / name).write_text(text[:start] + inserted + text[start + cut :], encoding="utf-8")
    try:
        settings = copy_job(home / "job.ini", read_ini(home / "job.ini"), scratch / "job")
        copy_sources([home / "source_model_logic_tree.xml"], scratch / "sources")
    except ValueError:
        return
    for copy in (scratch / "job").iterdir():
        assert copy.read_bytes() == (home / copy.name).read_bytes()
    assert read_ini(write_ini(scratch / "job" / "job.ini", settings)) == settings
