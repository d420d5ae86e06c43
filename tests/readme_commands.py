"""Types the README's commands into the system's shell, in an empty folder.

It uses the itagmpe that is installed beside this Python, and needs nothing else. Without the
engine, a command that needs it must say so in one line.
"""

import importlib.util
import os
import re
import subprocess
import sys
import sysconfig
import tempfile
import time
from pathlib import Path

README = (Path(__file__).resolve().parents[1] / "README.md").read_text(encoding="utf-8")
HAS_ENGINE = importlib.util.find_spec("openquake") is not None


def passes(command, label, folder):
    path = sysconfig.get_path("scripts") + os.pathsep + os.environ["PATH"]
    start = time.monotonic()
    done = subprocess.run(
        command,
        shell=isinstance(command, str),
        cwd=folder,
        env={**os.environ, "PATH": path, "CI": "1"},
        capture_output=True,
        text=True,
        errors="replace",
    )
    asks_for_engine = re.fullmatch(r"itagmpe: error: .*OpenQuake.*install.*\n", done.stderr)
    verdict = "ok" if done.returncode == 0 and "Traceback" not in done.stderr else "FAILED"
    if asks_for_engine and not HAS_ENGINE:
        verdict = "needs the engine"
    print(f"{verdict} ({time.monotonic() - start:.0f} s): {label}", flush=True)
    if verdict == "FAILED":
        print(done.stdout, done.stderr)
    return verdict != "FAILED"


def main():
    blocks = re.findall(r"```(sh|python)\n(.*?)```", README, re.DOTALL)
    shell = "".join(code for language, code in blocks if language == "sh")
    # cmd.exe has no comments.
    lines = [x.partition(" #")[0].strip() for x in re.findall(r"^itagmpe .*", shell, re.MULTILINE)]
    if not lines:
        return "The README has no commands."
    scripts = [[sys.executable, "-c", code] for language, code in blocks if language == "python"]
    with tempfile.TemporaryDirectory() as folder:
        results = [passes(line, line, folder) for line in lines]
        results += [passes(script, "a Python example", folder) for script in scripts]
    print(f"README: {sum(results)} passed, {results.count(False)} failed")
    return int(not all(results))


if __name__ == "__main__":
    sys.exit(main())
