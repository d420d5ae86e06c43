"""`process --no-report` on the raw Friuli set, against the release before records were cut.

About two minutes. That release is built into build/, once; or name a folder that has it built.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from timing import print_header, print_row

ROOT = Path(__file__).resolve().parents[1]
FRIULI = ROOT.parent / "shared/reference/waveforms/friuli_ogs2019"
RELEASE = "32372af"
ROUNDS = 2


def release() -> Path:
    folder = ROOT / "build" / f"release-{RELEASE}"
    if not folder.exists():
        install = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps"]
        subprocess.run([*install, "--target", folder, f"git+{ROOT.as_uri()}@{RELEASE}"], check=True)
    return folder


def run(package: Path, events: list[Path]) -> tuple[int, int, float, float]:
    """The records kept and rejected, the seconds of CPU, and the peak memory in MB."""
    paths = [*events, FRIULI / "stas_xml", FRIULI / "event_qml"]
    with tempfile.TemporaryDirectory() as out:
        command = [sys.executable, "-m", "itagmpe", "process", *paths, "--no-report", "--out", out]
        environment = {**os.environ, "PYTHONPATH": str(package), "OMP_NUM_THREADS": "1"}
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        _, status, usage = os.wait4(subprocess.Popen(command, env=environment, **quiet).pid, 0)
        assert status == 0
        tables = (Path(out, name).read_bytes() for name in ("flatfile.csv", "rejected.csv"))
        kept, rejected = (table.count(b"\n") - 1 for table in tables)
    return kept, rejected, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def main() -> None:
    if not FRIULI.exists():
        sys.exit("This benchmark needs ../shared/reference/waveforms/friuli_ogs2019")
    earlier = Path(sys.argv[1]) if sys.argv[1:] else release()
    packages = {RELEASE: earlier, "Now": ROOT / "python"}
    events = sorted((FRIULI / "mseeds").iterdir())
    runs = {(name, count): [] for count in (1, len(events)) for name in packages}
    for _ in range(ROUNDS):
        for (name, count), results in runs.items():
            results.append(run(packages[name], events[:count]))
    print_header(
        "Release", "Kept", "Rejected", "CPU, s", "A further record, ms", "MB, one event", "MB"
    )
    for name in packages:
        few, every = (min(runs[name, count]) for count in (1, len(events)))
        each = 1000 * (every[2] - few[2]) / (sum(every[:2]) - sum(few[:2]))
        memory = (f"{result[3]:.0f}" for result in (few, every))
        print_row(name, *every[:2], f"{every[2]:.1f}", f"{each:.1f}", *memory)


if __name__ == "__main__":
    main()
