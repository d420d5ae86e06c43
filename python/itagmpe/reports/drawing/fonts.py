"""matplotlib's font, cut down once to the letters that figures mostly use.

A PDF embeds the glyphs that it needs. Picking them from the whole font takes as long as drawing.
"""

import functools
import tempfile
import zlib
from pathlib import Path

import matplotlib as mpl
from matplotlib.font_manager import fontManager

_WHOLE = "DejaVu Sans"
_CUT = "Figure Sans"
# Latin, Greek, dashes, superscripts and subscripts, and a few signs. Others come from the whole.
_LETTERS = [
    *range(0x20, 0x100),
    *range(0x391, 0x3CA),
    *range(0x2070, 0x208A),
    *map(ord, "–—‘’“”…−√≤≥≈→"),
]


@functools.cache
def families() -> list[str]:
    """For `font.family`. The cut font is kept in matplotlib's cache, if that can be done."""
    edition = zlib.crc32(f"{mpl.__version__} {_LETTERS}".encode())
    try:
        for name in ("DejaVuSans", "DejaVuSans-Bold"):
            cached = Path(mpl.get_cachedir(), f"itagmpe-{edition:08x}-{name}.ttf")
            if not cached.exists():
                with tempfile.TemporaryDirectory(dir=cached.parent) as folder:
                    fresh = Path(folder, cached.name)
                    _cut(Path(mpl.get_data_path(), "fonts", "ttf", f"{name}.ttf"), fresh)
                    fresh.replace(cached)
            fontManager.addfont(cached)
    except (OSError, RuntimeError):
        return [_WHOLE]
    return [_CUT, _WHOLE]


def _cut(source: Path, target: Path) -> None:
    from fontTools import subset

    # Hints are for screens of few pixels, and running them is most of the cost of a letter.
    options = subset.Options(glyph_names=True, legacy_kern=True, name_IDs=["*"], hinting=False)
    options.drop_tables += ["GSUB", "GPOS", "GDEF", "MATH", "FFTM"]
    cutter = subset.Subsetter(options)
    cutter.populate(unicodes=_LETTERS)
    with subset.load_font(source, options) as font:
        cutter.subset(font)
        for record in font["name"].names:
            if record.nameID in (1, 16):  # the family's name
                record.string = _CUT
        font.save(target)
