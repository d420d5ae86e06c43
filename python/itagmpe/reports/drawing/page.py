"""One self-contained HTML page. All text is escaped here.

It opens with the answer and the first figure. The notes that bear on the answer and the contents
follow. The assumptions, and how the result was made, are folded at the end.
"""

import base64
import math
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from html import escape
from pathlib import Path
from typing import Any
from urllib.parse import quote

import pandas as pd
from matplotlib.figure import Figure

from itagmpe.reports.drawing.rendering import for_a_notebook, png_and_pdf
from itagmpe.reports.drawing.wanted import wanted_figures
from itagmpe.tabular.notes import Note, Weight
from itagmpe.tabular.output import printable

# A cell of more characters may be wrapped.
_LONG = 40
_MOST_CAUTIONS, _MOST_INPUTS = 6, 100


def text_of(value: object) -> str:
    return escape(printable(value))


def link_to(name: str, label: str = "") -> str:
    return f'<a href="{quote(name)}">{text_of(label or name)}</a>'


def _items(notes: Iterable[str]) -> str:
    return "<ul>" + "".join(f"<li>{text_of(note)}</li>" for note in notes) + "</ul>"


def _folded(anchor: str, heading: str, body: str) -> str:
    return f'<details id="{anchor}"><summary>{heading}</summary>{body}</details>'


def _table(frame: pd.DataFrame, digits: str, minor: Collection[str] = ()) -> str:
    kinds = [["number"] if dtype.kind in "fiu" else [] for dtype in frame.dtypes]
    for classes, name in zip(kinds, frame.columns, strict=True):
        if name in minor:
            classes.append("minor")

    def cell(tag: str, classes: list[str], value: object) -> str:
        if isinstance(value, float):
            text = "" if math.isnan(value) else format(value, digits)
        else:
            text = text_of(value)
        names = " ".join([*classes, "long"] if len(text) > _LONG else classes)
        return f'<{tag} class="{names}">{text}</{tag}>' if names else f"<{tag}>{text}</{tag}>"

    def row(tag: str, values: Iterable[object]) -> str:
        pairs = zip(kinds, values, strict=True)
        return "<tr>" + "".join(cell(tag, *pair) for pair in pairs) + "</tr>"

    body = "\n".join(row("td", values) for values in frame.itertuples(index=False, name=None))
    return f'<div class="table"><table>{row("th", frame.columns)}{body}</table></div>'


class Page:
    """A part is HTML, or a function that yields it in pieces, where it is too much to hold."""

    def __init__(self, title: str) -> None:
        self.title = title
        self.beside: dict[str, bytes] = {}
        self.parts: list[str | Callable[[], Iterable[bytes]]] = []
        self._answers: list[str] = []
        self._reasons: list[str] = []
        self._headings: list[str] = []
        self._opening: int | None = None

    def answer(self, text: str, reasons: Sequence[str] = ()) -> None:
        """A note that is the answer, or one of its `reasons`, is not shown again."""
        self._answers.append(text)
        self._reasons += reasons

    def end_opening(self) -> None:
        """The cautions and the contents go here. The first figure does this, unless it is done."""
        if self._opening is None:
            self._opening = len(self.parts)

    def section(self, heading: str, text: str = "") -> None:
        self._headings.append(heading)
        self.parts.append(f'<h2 id="section-{len(self._headings)}">{text_of(heading)}</h2>')
        self.paragraph(text)

    def paragraph(self, text: str) -> None:
        if text:
            self.parts.append(f"<p>{text_of(text)}</p>")

    def table(
        self, frame: pd.DataFrame, digits: str = ".3f", file: str = "", minor: Collection[str] = ()
    ) -> None:
        """`file` has the whole table, beside the page. A phone hides the `minor` columns."""
        self.parts.append(_table(frame.dropna(axis="columns", how="all"), digits, minor))
        if file:
            self.parts.append(f'<p class="source">The whole table: {link_to(file)}</p>')

    def figure(self, name: str, figure: Figure, caption: str) -> None:
        """It also goes beside the page, as PNG and PDF."""
        if (wanted := wanted_figures()) is not None:
            wanted[name] = for_a_notebook(figure)
            return
        png, pdf = png_and_pdf(figure)
        self.beside |= {f"{name}.png": png, f"{name}.pdf": pdf}
        data, caption = base64.b64encode(png).decode(), text_of(caption)
        links = f"{link_to(f'{name}.png', 'PNG')}, {link_to(f'{name}.pdf', 'PDF')}"
        self.parts.append(
            f'<figure><img width="{figure.get_figwidth() * 130:.0f}" alt="{caption}" '
            f'src="data:image/png;base64,{data}">'
            f"<figcaption>{caption} {links}</figcaption></figure>"
        )
        self.end_opening()

    def pieces(
        self, notes: Sequence[Note], made: Mapping[str, Any], files: Sequence[str]
    ) -> Iterator[bytes]:
        """The page. `made` is the content of run.toml, and `files` are those of the folder."""
        style = Path(__file__).with_name("page.css").read_text(encoding="utf-8")
        head = (
            '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">'
            '<meta name="viewport" content="width=device-width, initial-scale=1">'
            f"<title>{text_of(self.title)}</title><style>{style}</style></head><body>"
            f"<h1>{text_of(self.title)}</h1>"
        )
        answers = [f'<p class="answer">{text_of(text)}</p>' for text in self._answers]
        answers += [_items(self._reasons)] if self._reasons else []
        said = {*self._answers, *self._reasons}
        cautions = [x for x in notes if x.weight > Weight.ASSUMED and x not in said]
        assumed = [x for x in notes if x.weight == Weight.ASSUMED]
        opening = self._opening or 0
        for part in (
            head,
            *answers,
            *self.parts[:opening],
            _cautions(cautions),
            self._contents(bool(assumed), files),
            *self.parts[opening:],
            _folded("assumptions", f"Assumptions ({len(assumed)})", _items(assumed))
            if assumed
            else "",
            _folded("made", "How this was made", _provenance(made)),
            "</body></html>",
        ):
            yield from [f"{part}\n".encode()] if isinstance(part, str) else part()

    def _contents(self, has_assumptions: bool, files: Sequence[str]) -> str:
        anchors = {f"section-{n}": text for n, text in enumerate(self._headings, start=1)}
        anchors |= {"assumptions": "Assumptions"} if has_assumptions else {}
        anchors["made"] = "How this was made"
        sections = "".join(f'<a href="#{x}">{text_of(text)}</a> ' for x, text in anchors.items())
        data = [x for x in files if "/" not in x and x.endswith((".csv", ".xml", ".toml"))]
        links = " ".join(map(link_to, data))
        return (
            f"<nav><strong>Contents:</strong> {sections}<br><strong>Files:</strong> {links}</nav>"
        )


def _cautions(notes: Sequence[str]) -> str:
    if not notes:
        return ""
    first, rest = notes[:_MOST_CAUTIONS], notes[_MOST_CAUTIONS:]
    more = _folded("cautions", f"{len(rest)} more", _items(rest)) if rest else ""
    return f'<div class="cautions"><strong>Before you use this</strong>{_items(first)}{more}</div>'


def _provenance(made: Mapping[str, Any]) -> str:
    facts = {
        key: x for key, x in made.items() if key not in ("options", "inputs", "format_version")
    }
    facts["release"] = f"itagmpe {made['release']}"
    options = {name: "not given" if x in ("", {}, []) else x for name, x in made["options"].items()}
    parts = [
        _items(f"{key.replace('_', ' ')}: {value}" for key, value in facts.items()),
        _table(
            pd.DataFrame({"option": list(options), "value": list(map(str, options.values()))}), ""
        ),
    ]
    if inputs := made["inputs"]:
        parts.append(
            _table(pd.DataFrame(inputs[:_MOST_INPUTS]).rename(columns={"name": "input"}), "")
        )
    more = (
        f", with {len(inputs) - _MOST_INPUTS:,} more inputs" if len(inputs) > _MOST_INPUTS else ""
    )
    return "".join(parts) + f"<p>The same is in {link_to('run.toml')}{more}.</p>"
