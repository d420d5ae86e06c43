"""The pages of `process`: what was kept and rejected, and a drawing of each record."""

import functools
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from html import escape

import pandas as pd

from itagmpe.reports.drawing.page import Page
from itagmpe.reports.record_drawing import STYLE
from itagmpe.tabular.notes import counted
from itagmpe.tabular.output import printable
from itagmpe.waveforms.records import Record, is_known

# A browser opens this many at once without trouble.
RECORDS_A_PAGE = 500
_CARD_STYLE = """
.card { content-visibility: auto; contain-intrinsic-size: auto 420px; margin: 1.4rem 0; }
.card h3 { font-size: 1rem; margin: 0; } .card p { font-size: .86rem; color: #555; margin: 0; }
.card .rejected { color: #b3261e; } nav a { margin-right: .8rem; }
"""
_KEY = (
    "Left: the acceleration, with the noise window in grey, the signal window in blue, and the P "
    "and S times that were picked or estimated. Right: the smoothed Fourier spectra of the signal "
    "(blue) and the noise (grey) before our filter, in cm/s per √s, with the corners dashed."
)
_SHOWN = ["record_id", "Mw", "ML", "epi_dist", "U_hp", "U_lp", "U_pga", "V_pga", "W_pga"]


@dataclass(frozen=True, slots=True)
class Card:
    """`drawing` says where the drawing waits, outside memory."""

    record: str
    summary: str
    drawing: tuple[int, int]
    rejection: str = ""


def summary_of(record: Record) -> str:
    magnitude, kind = record.event.magnitude
    repi = record.distances.repi
    facts = [
        f"{kind} {magnitude:g}" if is_known(magnitude) else "",
        f"{repi:.1f} km from the epicentre" if is_known(repi) else "",
        f"{1 / record.dt:g} samples/s" if is_known(record.dt) else "",
        "late-triggered" * record.late_triggered,
        f"processing: {record.processing}" * bool(record.processing),
    ]
    return "; ".join(filter(None, [*facts, *record.notes])) + "."


def _text(value: str) -> str:
    return escape(printable(value))


def records_report(
    flatfile: pd.DataFrame,
    rejected: pd.DataFrame,
    cards: Sequence[Card],
    drawing_at: Callable[[tuple[int, int]], str],
) -> Iterator[tuple[str, Page]]:
    """The pages, with their names. The rejected records come first."""
    ordered = sorted(cards, key=lambda card: not card.rejection)
    count = max(math.ceil(len(ordered) / RECORDS_A_PAGE), 1)
    names = ["report.html", *(f"report-{number}.html" for number in range(2, count + 1))]
    links = "".join(f'<a href="{name}">page {index + 1}</a>' for index, name in enumerate(names))
    for index, name in enumerate(names):
        page = Page("Processed records" + f", page {index + 1}" * bool(index))
        page.parts.append(f"<style>{STYLE}{_CARD_STYLE}</style>")
        page.parts.append(f"<nav>{links}</nav>" * (count > 1))
        shown = ordered[index * RECORDS_A_PAGE : (index + 1) * RECORDS_A_PAGE]
        if index == 0:
            _overview(page, len(flatfile), rejected)
        page.section("Records", _KEY)
        page.parts.append(functools.partial(_cards, shown, drawing_at))
        rows = flatfile[flatfile["record_id"].isin([card.record for card in shown])]
        if len(rows):
            page.section("Peaks", "Distances are in km, corners in Hz and peaks in cm/s².")
            page.table(rows[_SHOWN], ".4g")
        yield name, page


def _cards(cards: Iterable[Card], drawing_at: Callable[[tuple[int, int]], str]) -> Iterator[bytes]:
    return (_card(card, drawing_at(card.drawing)).encode() for card in cards)


def _overview(page: Page, kept: int, rejected: pd.DataFrame) -> None:
    page.answer(f"{counted(kept, 'record')} kept, {len(rejected):,} rejected.")
    if len(rejected):
        more = " The first are listed here." * (len(rejected) > RECORDS_A_PAGE)
        page.section("Rejected", f"rejected.csv has each with its files.{more}")
        page.table(rejected[["record_id", "reason", "detail"]].head(RECORDS_A_PAGE))


def _card(card: Card, drawing: str) -> str:
    verdict = f'<p class="rejected">Rejected: {_text(card.rejection)}</p>' * bool(card.rejection)
    return (
        f'<section class="card"><h3>{_text(card.record)}</h3>'
        f"<p>{_text(card.summary)}</p>{verdict}{drawing}</section>"
    )
