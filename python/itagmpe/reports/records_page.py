"""The pages of `process`: a table of all the records, which leads to the drawing of each."""

import collections
import functools
import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from itagmpe.reports.drawing.page import Page, link_to, text_of
from itagmpe.tabular.notes import Note, Weight, counted, listed
from itagmpe.waveforms.records import Record, Rejection, is_known
from itagmpe.waveforms.usable import Usable

# A browser opens this many drawings at once without trouble.
RECORDS_A_PAGE = 500
_KEY = (
    "Velocity and displacement should start and end at rest. A swing that lasts the whole record "
    "means that the low corner is too low: raise it with --corners. The corners are dashed, and "
    "the signal should stand above the noise between them. Red periods are outside the usable "
    "band. In the whole file, blue is what was measured, and grey the noise. P and S are picked "
    "or estimated."
)
# Each column's name and unit. A phone shows those that are not minor.
_NUMBERS = {"M": "", "Distance": "km", "Low": "Hz", "High": "Hz", "PGA": "cm/s²", "PGV": "cm/s"}
_NUMBERS |= {"PGD": "cm", "Duration": "s"}
_MINOR = ("Low", "High", "PGV", "PGD", "Duration", "Distance")
_FINDER = """<div id="finder">
<input type="search" aria-label="Filter" placeholder="Station, event, pga>10">
<select aria-label="Verdict"><option value="">All</option><option value="kept">Kept</option>
<option value="doubt">Kept, to check</option><option value="rejected">Rejected</option></select>
<output></output></div>"""
_BUTTONS = (
    '<button data-step="-1">Previous</button><button data-step="1">Next</button>'
    '<a href="#finder">Table</a>'
)


@dataclass(frozen=True, kw_only=True, slots=True)
class Card:
    """A record on the page. `drawing` says where its drawing waits, outside memory."""

    record: Record
    rejection: Rejection | None = None
    # PGA, PGV, PGD and the duration from 5 to 95 %, each of the larger horizontal.
    peaks: tuple[float, ...] = (math.nan,) * 4
    usable: Mapping[str, Usable] = field(default_factory=dict)
    drawing: tuple[int, int] = (0, 0)

    @property
    def doubts(self) -> list[str]:
        weighty = [
            x for x in self.record.notes if isinstance(x, Note) and x.weight > Weight.ASSUMED
        ]
        narrow = ((name, each.lost_peaks) for name, each in self.usable.items())
        return [*weighty, *(f"the band cannot hold the {x} {lost}" for x, lost in narrow if lost)]


def records_report(
    cards: Sequence[Card], drawing_at: Callable[[tuple[int, int]], bytes]
) -> Iterator[tuple[str, Page]]:
    """The pages, with their names. The first lists every record, and each other one its own."""
    numbered = list(enumerate(sorted(cards, key=lambda card: bool(card.rejection))))
    style, script = (
        Path(__file__).with_suffix(x).read_text(encoding="utf-8") for x in (".css", ".js")
    )
    for first in range(0, max(len(cards), 1), RECORDS_A_PAGE):
        name, own = _page_of(first), numbered[first : first + RECORDS_A_PAGE]
        page = Page("Processed records")
        if first:
            page.answer(f"Records {first + 1:,} to {first + len(own):,} of {len(cards):,}.")
            page.parts.append(f"<p>{link_to(_page_of(0), 'The table of all the records')}</p>")
        else:
            page.answer(_answer(cards))
        page.parts += [f"<style>{style}</style>", _FINDER]
        page.parts.append(functools.partial(_listing, own if first else numbered, name))
        page.parts.append(
            '<p class="hint">Choose a row to see its record, or a heading to '
            "sort. Peaks, and the duration from 5 to 95 %, are of the larger horizontal.</p>"
        )
        page.parts.append(functools.partial(_cards, own, drawing_at))
        page.end_opening()
        page.section("How to judge a record", _KEY)
        page.parts.append(f"<script>{script}</script>")
        yield name, page


def _page_of(number: int) -> str:
    index = number // RECORDS_A_PAGE
    return f"report-{index + 1}.html" if index else "report.html"


def _answer(cards: Sequence[Card]) -> str:
    reasons = collections.Counter(card.rejection.reason for card in cards if card.rejection)
    kept = [card for card in cards if not card.rejection]
    doubted = sum(bool(card.doubts) for card in kept)
    text = f"{counted(len(kept), 'record')} kept" + (
        f", {doubted:,} of them to check" if doubted else ""
    )
    why = listed(f"{count:,} {reason}" for reason, count in reasons.most_common())
    return f"{text}; {reasons.total():,} rejected: {why}." if reasons else f"{text}; none rejected."


def _classes(name: str) -> str:
    return "number minor" if name in _MINOR else "number"


def _listing(cards: Iterable[tuple[int, Card]], page: str) -> Iterator[bytes]:
    headers = "".join(
        f'<th class="{_classes(name)}"><button>{name} <small>{unit}</small></button></th>'
        for name, unit in _NUMBERS.items()
    )
    yield (
        '<div id="listing"><table><thead><tr><th><button>Record</button></th>'
        f"<th><button>Verdict</button></th>{headers}</tr></thead><tbody>\n"
    ).encode()
    for number, card in cards:
        yield _row(card, f"{_page_of(number).removeprefix(page)}#record-{number + 1}").encode()
    yield b"</tbody></table></div>\n"


def _row(card: Card, address: str) -> str:
    record = card.record
    first = next(iter(record.components.values()), None)
    corners = (first.low, first.high) if first else (math.nan, math.nan)
    numbers = (record.event.magnitude[0], record.distances.repi, *corners, *card.peaks)
    cells = "".join(
        f'<td class="{_classes(name)}">{_number(value)}</td>'
        for name, value in zip(_NUMBERS, numbers, strict=True)
    )
    if card.rejection:
        kind, verdict = "rejected", card.rejection.reason
    else:
        kind, verdict = ("kept doubt", "check") if card.doubts else ("kept", "kept")
    return (
        f'<tr data-verdict="{kind}"><td><a href="{address}">{text_of(record.id)}</a></td>'
        f'<td class="{kind}">{text_of(verdict)}</td>{cells}</tr>\n'
    )


def _number(value: float) -> str:
    if not is_known(value):
        return ""
    return f"{value:.0f}" if abs(value) >= 100 else f"{value:.3g}"


def _cards(
    cards: Iterable[tuple[int, Card]], drawing_at: Callable[[tuple[int, int]], bytes]
) -> Iterator[bytes]:
    yield b'<div id="cards">'
    for number, card in cards:
        verdict = ""
        if card.rejection:
            verdict = f'<p class="rejected">Rejected: {text_of(card.rejection.detail)}</p>'
        elif card.doubts:
            verdict = f'<p class="doubt">To check: {text_of("; ".join(card.doubts))}.</p>'
        yield (
            f'<section class="card" id="record-{number + 1}"><header>'
            f"<h3>{text_of(card.record.id)}</h3>{_BUTTONS}</header>"
            f'<p>{text_of(_summary(card))}</p>{verdict}<div class="panels">'
        ).encode()
        yield drawing_at(card.drawing)
        yield b"</div></section>\n"
    yield b"</div>\n"


def _summary(card: Card) -> str:
    record, doubts = card.record, card.doubts
    (magnitude, kind), repi = record.event.magnitude, record.distances.repi
    bands = collections.defaultdict(list)
    for letter, each in record.components.items():
        if each.low > 0 and each.high > 0:
            bands[f"{each.low:g} to {each.high:g} Hz"].append(letter)
    facts = [
        f"{kind} {magnitude:g}" if is_known(magnitude) else "",
        f"{repi:.1f} km from the epicentre" if is_known(repi) else "",
        f"{1 / record.dt:g} samples/s" if is_known(record.dt) else "",
        *(f"corners of {listed(letters)}: {band}" for band, letters in bands.items()),
        "late-triggered" if record.late_triggered else "",
        f"processing: {record.processing}" if record.processing else "",
    ]
    return "; ".join(filter(None, [*facts, *(x for x in record.notes if x not in doubts)]))
