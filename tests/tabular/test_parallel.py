"""Workers that start afresh, as on Windows and macOS."""

import subprocess
import sys

SCRIPT = """
from itagmpe.tabular import parallel
parallel.START_METHOD = "spawn"
{guard}print(list(parallel.ordered_map(abs, [-1, -2], jobs=2)))
"""


def run(tmp_path, guard):
    (tmp_path / "script.py").write_text(SCRIPT.format(guard=guard))
    command = [sys.executable, tmp_path / "script.py"]
    return subprocess.run(command, capture_output=True, text=True, check=False)


def test_a_script_without_its_guard_is_told_so(tmp_path):
    last_line = run(tmp_path, "").stderr.split("ValueError: ")[-1]
    assert 'must do its work under `if __name__ == "__main__":`' in last_line
    assert run(tmp_path, 'if __name__ == "__main__": ').stdout == "[1, 2]\n"
