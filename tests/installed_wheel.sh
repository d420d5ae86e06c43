#!/usr/bin/env bash
# Installs the wheel as a user would, outside the checkout: alone, then with the engine.
set -euo pipefail
cd "$(dirname "$0")/.."
export CI=1
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

.venv/bin/python -m pip wheel --quiet --no-deps --wheel-dir "$scratch" .
.venv/bin/python -m venv "$scratch/venv"
cp -r examples "$scratch"
cd "$scratch"
wheel=$(echo itagmpe-*.whl)

venv/bin/pip install --quiet "./$wheel"
venv/bin/itagmpe rank examples/flatfile/synthetic.csv --out ranked \
    --models BindiEtAl2011Horizontal ZonnoMontaldo2002

echo "Installing OpenQuake. Its first import compiles for some minutes."
venv/bin/pip install --quiet "./${wheel}[engine]"
mkdir home
cd examples/umbria_marche
HOME=$scratch/home ITAGMPE_FAST_HAZARD=1 "$scratch/venv/bin/oq" engine --run job.ini \
    --exports csv --param export_dir=. 2>&1 | tee log
grep --quiet "ITAGMPE_FAST_HAZARD is on" log
test -s hazard_map-mean_1.csv
echo "The wheel works."
