"""Runs the Umbria-Marche job in OpenQuake, and prints the 475-year PGA at its towns."""

import csv
import os
import shutil
import subprocess
import sys
from pathlib import Path

JOB = Path(__file__).resolve().parent / "umbria_marche" / "job.ini"
DEFAULT_RESULTS = JOB.parents[2] / "build" / "demo"


def main(results: Path) -> None:
    # A home of its own keeps the demo out of your ~/oqdata.
    home = results / "engine"
    shutil.rmtree(home, ignore_errors=True)
    home.mkdir(parents=True)
    oq = str(Path(sys.executable).with_name("oq"))
    environment = {**os.environ, "HOME": str(home), "CI": "1"}
    # The engine exports beside the job, so it runs a copy.
    shutil.copytree(JOB.parent, results, dirs_exist_ok=True)
    arguments = ["engine", "--run", JOB.name, "--exports", "csv", "--param", "export_dir=."]
    subprocess.run([oq, *arguments], env=environment, cwd=results, check=True)

    exported = results / "hazard_map-mean_1.csv"
    lines = exported.read_text().splitlines()
    print("\nPGA on rock with a 10 % chance of exceedance in 50 years (475-year return period):")
    for town in csv.DictReader(line for line in lines if not line.startswith("#")):
        name = town["custom_site_id"].replace("Colfiori", "Colfiorito")
        print(f"  {name:11} {float(town['PGA-0.1']):.3f} g")
    print(f"Hazard curves, maps and spectra are in {results}")


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve() if len(sys.argv) > 1 else DEFAULT_RESULTS)
