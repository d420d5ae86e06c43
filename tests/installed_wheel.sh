#!/usr/bin/env bash
# Installs a wheel as a user would, outside the checkout.
#
#     installed_wheel.sh WHEEL [CHECK...]
#
# readme    the README's commands in an empty folder: with the wheel alone, then with its extras
# newest    the tests that need no engine, on the newest packages (the engine holds pandas below 3)
#           and Python: NEWEST_PYTHON, or else pyenv's latest, or else that of .venv
# oldest    the same, on the oldest Python and packages that pyproject.toml declares
set -euo pipefail
wheel=$(cd "$(dirname "$1")" && pwd)/$(basename "$1")
shift
cd "$(dirname "$0")/.."
root=$PWD
python=${PYTHON_WITH_UV:-$root/.venv/bin/python}
export CI=1 OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1
unset PYTHONPATH
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

uv() { "$python" -m uv --quiet --system-certs "$@"; }

engine_free_tests() {
    "$1" --version
    uv pip freeze --python "$1" | grep -iE '^(numpy|pandas|scipy|matplotlib|obspy)==' | xargs
    "$1" -m pytest --quiet -p no:cacheprovider --basetemp "$scratch/$check-tests"
}

readme() {
    local bin=$scratch/readme/bin
    "$python" -m venv "$scratch/readme"
    "$bin/pip" install --quiet "$wheel"
    "$bin/python" tests/readme_commands.py
    "$bin/pip" install --quiet "${wheel}[engine,waveforms]"
    "$bin/python" tests/readme_commands.py

    # The engine finds the models by itself, and takes the fast path.
    mkdir "$scratch/job" && cd "$scratch/job"
    "$bin/itagmpe" example umbria_marche > /dev/null
    HOME=$PWD ITAGMPE_FAST_HAZARD=1 "$bin/oq" engine --run examples/umbria_marche/job.ini \
        --exports csv --param "export_dir=$PWD" 2>&1 | tee log
    grep --quiet "ITAGMPE_FAST_HAZARD is on" log
    test -s hazard_map-mean_1.csv
}

newest() {
    local python_there=$scratch/newest/bin/python
    local latest=$python
    if command -v pyenv > /dev/null; then
        latest=$(pyenv prefix "$(pyenv latest 3)")/bin/python
    fi
    uv venv --python "${NEWEST_PYTHON:-$latest}" "$scratch/newest"
    uv pip install --python "$python_there" --group test "${wheel}[waveforms]" "pandas>=3"
    engine_free_tests "$python_there"
}

oldest() {
    local python_there=$scratch/oldest/bin/python
    uv venv --python "$(sed -n 's/^requires-python = ">=\(.*\)"/\1/p' pyproject.toml)" "$scratch/oldest"
    # The first release, within each lower bound, that has a wheel for that Python.
    grep -E '^(dependencies|waveforms) =' pyproject.toml | grep -oE '[a-z0-9-]+>=[0-9.]+' |
        uv pip compile - --python "$python_there" --resolution lowest-direct --only-binary :all: \
            --output-file "$scratch/oldest.txt"
    grep -E '^(numpy|pandas|scipy|matplotlib|obspy)==' "$scratch/oldest.txt" > "$scratch/pins.txt"
    uv pip install --python "$python_there" --constraints "$scratch/pins.txt" --group test \
        "${wheel}[waveforms]" "setuptools<80"
    engine_free_tests "$python_there"
}

[ $# -gt 0 ] || set -- readme newest oldest
echo "Checking $(basename "$wheel"): $*. OpenQuake's first import compiles for some minutes."
jobs=()
for check; do
    "$check" > "$scratch/$check.log" 2>&1 &
    jobs+=("$check:$!")
done
failed=
for job in "${jobs[@]}"; do
    check=${job%:*}
    wait "${job#*:}" || failed+=" $check"
    echo "-- $check"
    cat "$scratch/$check.log"
done
[ -z "$failed" ] || { echo "The wheel fails:$failed"; exit 1; }
echo "The wheel works."
