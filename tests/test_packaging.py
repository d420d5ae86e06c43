"""The files that repeat the version agree with Cargo.toml, which holds it."""

import re
import tomllib

from support import ROOT


def test_one_version_is_stated_everywhere():
    cargo = tomllib.loads((ROOT / "Cargo.toml").read_text(encoding="utf-8"))
    version = cargo["workspace"]["package"]["version"]
    assert f"\nversion: {version}\n" in (ROOT / "CITATION.cff").read_text(encoding="utf-8")
    manual = (ROOT / "docs/installing.md").read_text(encoding="utf-8")
    assert set(re.findall(r"itagmpe-([\d.]+)-", manual)) == {version}
