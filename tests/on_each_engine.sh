#!/usr/bin/env bash
# Runs the engine tests against each supported OpenQuake release, on the built wheel.
# Arguments go to pytest. ENGINES="3.26" narrows the releases.
set -euo pipefail
cd "$(dirname "$0")/.."
export CI=1
python=$PWD/.venv/bin/python
uv() { "$python" -m uv --quiet --system-certs "$@"; }

rm -rf build/wheel
"$python" -m pip wheel --quiet --no-deps --wheel-dir build/wheel .
# 3.26 pins a GDAL that has no wheel, and that hazard jobs do not need.
echo 'gdal; sys_platform == "never"' > build/without-gdal.txt

for series in ${ENGINES:-3.23 3.25 3.26}; do
    echo "OpenQuake $series. A first import compiles for some minutes."
    environment=$PWD/build/engine-$series
    pins=("pandas<3")
    [ "$series" != 3.23 ] || pins+=("numpy<2" "scipy<1.15")
    [ -d "$environment" ] || uv venv --python "$python" "$environment"
    uv pip install --python "$environment/bin/python" --override build/without-gdal.txt \
        "openquake.engine==$series.*" fiona "${pins[@]}" pytest pytest-xdist hypothesis \
        --reinstall-package itagmpe build/wheel/*.whl
    "$environment/bin/python" -c "import openquake.calculators.base"
    "$environment/bin/python" -m pytest --quiet --numprocesses 2 --dist loadfile tests/engine "$@"
done
