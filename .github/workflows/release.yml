# From a tag such as v0.2.0: builds the sdist and the wheels, tests each on its own platform, and
# attaches them to a draft release. Started by hand, it builds and tests only.
name: Release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  sdist:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - uses: PyO3/maturin-action@v1
        with:
          command: sdist
          args: --out dist
      - name: Check that the tag is the version
        if: github.ref_type == 'tag'
        run: test -f "dist/itagmpe-${GITHUB_REF_NAME#v}.tar.gz"
      - run: python -m pip install dist/*.tar.gz
      - run: python tests/readme_commands.py
      - uses: actions/upload-artifact@v4
        with:
          name: sdist
          path: dist

  wheel:
    needs: sdist
    strategy:
      fail-fast: false
      matrix:
        include:
          - {runner: ubuntu-24.04, target: x86_64-unknown-linux-gnu}
          - {runner: ubuntu-24.04-arm, target: aarch64-unknown-linux-gnu}
          - {runner: macos-15, target: aarch64-apple-darwin}
          - {runner: macos-15-intel, target: x86_64-apple-darwin}
          - {runner: windows-2025, target: x86_64-pc-windows-msvc}
    runs-on: ${{ matrix.runner }}
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - uses: actions/download-artifact@v5
        with:
          name: sdist
      # The sdist holds the examples as files, where a checkout has a link that Windows may not make.
      - run: mkdir sources && tar -xf itagmpe-*.tar.gz -C sources --strip-components 1
      - uses: PyO3/maturin-action@v1
        with:
          working-directory: sources
          target: ${{ matrix.target }}
          manylinux: "2014"
          args: --release --out dist
      - name: Run the README's commands, and the tests of the models' numbers
        run: |
          python -m pip install sources/dist/*.whl pytest hypothesis pyrvt
          python tests/readme_commands.py
          python -X utf8 -m pytest tests/models tests/cli/test_example.py
      - uses: actions/setup-python@v6
        with:
          python-version: "3.13"
      - name: Run the same wheel on a later Python
        run: |
          python -m pip install sources/dist/*.whl
          python tests/readme_commands.py
      - uses: actions/upload-artifact@v4
        with:
          name: wheel-${{ matrix.target }}
          path: sources/dist

  engine:
    needs: wheel
    strategy:
      fail-fast: false
      matrix:
        include:
          - {runner: ubuntu-24.04, target: x86_64-unknown-linux-gnu}
          - {runner: macos-15, target: aarch64-apple-darwin}
          - {runner: windows-2025, target: x86_64-pc-windows-msvc}
    runs-on: ${{ matrix.runner }}
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - uses: actions/download-artifact@v5
        with:
          name: wheel-${{ matrix.target }}
      - run: python -m pip install "$(echo itagmpe-*.whl)[engine,waveforms]"
      - run: python tests/readme_commands.py

  release:
    if: github.ref_type == 'tag'
    needs: engine
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v5
        with:
          path: dist
          merge-multiple: true
      - run: gh release create "$GITHUB_REF_NAME" dist/* --draft --verify-tag --notes "See CHANGELOG.md."
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
