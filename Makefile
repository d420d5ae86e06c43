PYTHON ?= python3
BIN := $(CURDIR)/.venv/bin
RUST_SOURCES := Cargo.toml Cargo.lock $(shell find rust -name Cargo.toml -o -path '*/src/*.rs')

# Without this, every engine job asks an outside server for updates.
export CI := 1

.PHONY: demo test test-pages test-wheel test-engines lint docs dist benchmarks setup

demo: setup
	$(BIN)/python examples/demo.py

test: setup
	cargo test --quiet --package itagmpe-core
	$(BIN)/pytest --numprocesses 2 --dist loadfile

# Every command's page in Chromium. The pages and their screenshots stay in build/pages.
test-pages: setup
	mkdir -p build
	$(BIN)/pytest --basetemp build/pages tests/pages_in_browser.py

test-wheel: dist
	bash tests/installed_wheel.sh build/dist/*.whl

# The engine tests on OpenQuake 3.23 LTS, 3.25 and 3.26, each in an environment under build/.
test-engines: setup
	bash tests/on_each_engine.sh

lint: setup
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache --no-logo
	cargo fmt --all --check
	PYO3_PYTHON=$(BIN)/python cargo clippy --quiet --workspace --all-targets -- -D warnings

# The manual as a site, in build/site.
docs: .venv/package-installed
	PATH="$(BIN):$$PATH" mkdocs build

# The wheel is built from the sdist, to show that the sdist is whole. Unpacking with -m dates the
# sources now, so that cargo takes only their dependencies from target/.
dist: .venv/tools-installed
	rm -rf build/dist
	$(BIN)/uv --quiet --system-certs build --python $(BIN)/python --sdist --out-dir build/dist
	sources=$$(mktemp -d) && trap 'rm -rf "$$sources"' EXIT && \
	tar -xmf build/dist/*.tar.gz -C "$$sources" --strip-components 1 && \
	CARGO_TARGET_DIR="$${CARGO_TARGET_DIR:-$(CURDIR)/target}" \
	$(BIN)/python -m pip wheel --quiet --no-deps --wheel-dir build/dist "$$sources"

benchmarks: setup
	for script in $$(grep -l __main__ benchmarks/*.py); do $(BIN)/python $$script || exit 1; done

setup: .venv/engine-compiled

.venv/tools-installed: pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "itagmpe needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet "pip>=25.1"
	$(BIN)/python -m pip install --quiet --group test --group lint --group docs --group browser
	touch $@

.venv/package-installed: .venv/tools-installed $(RUST_SOURCES)
	@echo "Building the extension and installing OpenQuake in .venv."
	$(BIN)/python -m pip install --quiet --editable ".[engine,waveforms]"
	touch $@

.venv/engine-compiled: .venv/package-installed
	@echo "Importing OpenQuake. Its first import compiles for some minutes; later ones take seconds."
	$(BIN)/python -c "import openquake.calculators.base"
	touch $@
