"""One self-contained HTML page. All text is escaped here."""

import base64
import math
from collections.abc import Iterable
from html import escape

import pandas as pd
from matplotlib.figure import Figure

from itagmpe.reports.drawing.rendering import png_and_pdf
from itagmpe.tabular.output import printable

_STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #1c1c1c; background: white;
       max-width: 62rem; margin: 2rem auto; padding: 0 1rem; overflow-wrap: anywhere; }
h1 { font-size: 1.6rem; } h2 { font-size: 1.2rem; margin-top: 2.2rem; }
.table { overflow-x: auto; margin: 1rem 0; }
table { border-collapse: collapse; font-size: 0.86rem; font-variant-numeric: tabular-nums;
        border-block: 2px solid #333; white-space: nowrap; }
th, td { padding: 0.2rem 0.55rem; text-align: left; } th { border-bottom: 1px solid #333; }
tr:nth-child(even) { background: #f5f5f5; } .number { text-align: right; }
figure { margin: 1.5rem 0; break-inside: avoid; } img { max-width: 100%; }
figcaption { font-size: 0.86rem; color: #555; }
"""


def _text(value: object) -> str:
    return escape(printable(value))


def _cell(value: object, digits: str) -> str:
    if isinstance(value, float):
        return "" if math.isnan(value) else format(value, digits)
    return _text(value)


class Page:
    def __init__(self, title: str) -> None:
        self.beside: dict[str, bytes] = {}
        self.title = title
        self.parts = [f"<h1>{_text(title)}</h1>"]

    def section(self, heading: str, text: str = "") -> None:
        self.parts.append(f"<h2>{_text(heading)}</h2>" + (f"<p>{_text(text)}</p>" if text else ""))

    def notes(self, notes: Iterable[str]) -> None:
        if items := "".join(f"<li>{_text(note)}</li>" for note in notes):
            self.section("Notes")
            self.parts.append(f"<ul>{items}</ul>")

    def table(self, frame: pd.DataFrame, digits: str = ".3f") -> None:
        frame = frame.dropna(axis="columns", how="all")
        kinds = [' class="number"' * (dtype.kind in "fiu") for dtype in frame.dtypes]

        def row(tag: str, cells: Iterable[object]) -> str:
            pairs = zip(kinds, cells, strict=True)
            return (
                "<tr>"
                + "".join(f"<{tag}{x}>{_cell(cell, digits)}</{tag}>" for x, cell in pairs)
                + "</tr>"
            )

        body = "\n".join(row("td", cells) for cells in frame.itertuples(index=False, name=None))
        self.parts.append(
            f'<div class="table"><table>{row("th", frame.columns)}{body}</table></div>'
        )

    def figure(self, name: str, figure: Figure, caption: str) -> None:
        """It also goes beside the page, as PNG and PDF."""
        png, pdf = png_and_pdf(figure)
        self.beside |= {f"{name}.png": png, f"{name}.pdf": pdf}
        data = base64.b64encode(png).decode()
        self.parts.append(
            f'<figure><img width="{figure.get_figwidth() * 130:.0f}" alt="{_text(caption)}" '
            f'src="data:image/png;base64,{data}"><figcaption>{_text(caption)}</figcaption></figure>'
        )

    def files(self) -> dict[str, bytes]:
        """The page and its figures, by file name."""
        head = (
            '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">'
            '<meta name="viewport" content="width=device-width, initial-scale=1">'
            f"<title>{_text(self.title)}</title><style>{_STYLE}</style></head><body>"
        )
        page = "\n".join([head, *self.parts, "</body></html>\n"])
        return self.beside | {"report.html": page.encode()}
