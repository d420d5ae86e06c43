"""How a flatfile is read, as rows of a table."""

from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from itagmpe.flatfiles.columns import our_names
from itagmpe.flatfiles.components import UNSTATED
from itagmpe.flatfiles.flatfile import Flatfile
from itagmpe.flatfiles.layouts import Motion
from itagmpe.flatfiles.scenarios import LIMITS, is_missing
from itagmpe.measures import IA, PGA, PGV, Measure, with_periods
from itagmpe.models.description import GEOMETRIC_MEAN, VERTICAL

INPUTS, OTHERS, MEASURES, RECORDS, UNREAD = "input", "other", "measure", "records", "unread"
# What most models need; shown even where the file lacks them.
_USUAL = ("mag", "rake", "hypo_depth", "repi", "rhypo", "rjb", "rrup", "vs30")
_MORE = ("dip", "ztor", "width", "rx", "ry0", "ec8", "z1pt0", "z2pt5", "vs30measured", "backarc")
_WORDS = ("event_id", "station_id", "network_code", "mechanism", "mag_type", "component")
_FLAGS: tuple[str, ...] = (
    "below_surface",
    "inside_structure",
    "late_trigger",
    "macroseismic",
    "simulated",
)
_FLAGS += tuple(f"{x}_{y}_outside_band" for x in ("horizontal", "vertical") for y in ("pga", "pgv"))
_UNITS = {name: limits[-1] for name, limits in LIMITS.items()} | {"rx": "km"}
_UNITS |= dict.fromkeys(("u_hp", "v_hp", "w_hp", "lowest_frequency"), "Hz")
_UNITS |= dict.fromkeys(("shortest_period", "longest_period"), "s")
_UNITS |= dict.fromkeys(("horizontal_shortest_period", "vertical_shortest_period"), "s")
_CHANNELS = {"u": "U", "v": "V", "w": "vertical", "rotd50": "RotD50", "rotd100": "RotD100"}
_SAMPLE_PERIODS = (0.2, 1.0, 2.0, 4.0)


class Finding(NamedTuple):
    """`rows` is how many have a value of their own, or for `records`, how many can be used."""

    part: str
    name: str
    column: str
    unit: str
    rows: int | None
    remark: str


def findings(
    flatfile: Flatfile, inputs: Collection[str], measures: Sequence[Measure] | None
) -> list[Finding]:
    """`inputs` are those of the models, if any. What a command would refuse is a remark."""
    needed = list(dict.fromkeys([*_USUAL, *sorted(inputs)]))
    present = [x for x in our_names() if x in flatfile.columns.quantities and x not in needed]
    found = [_quantity(flatfile, INPUTS, name) for name in needed]
    found += [_quantity(flatfile, INPUTS, x) for x in _MORE if x in present]
    found += [_quantity(flatfile, OTHERS, x) for x in present if x not in _MORE]
    found += _measures(flatfile)
    for name in ("mag", "rjb", "vs30"):
        _set_aside(flatfile, name)
    periods = sorted({each.measure.period for each in flatfile.keys} - {0})
    asked = with_periods(measures, periods) if measures else _a_few_measures(flatfile)
    found += [_records(flatfile, each) for each in asked]
    for header, name in flatfile.look_alikes.items():
        has = " (which is read from another column)" * (name in flatfile.columns.quantities)
        found.append(Finding(UNREAD, name, header, "", None, f"may hold {name}{has}"))
    return found


def _quantity(flatfile: Flatfile, part: str, name: str) -> Finding:
    columns = list(flatfile.columns.quantities.get(name, ()))
    columns += flatfile.columns.quantities.get("mechanism", ()) if name == "rake" else ()
    sources = ["--rupture"] * (name in flatfile.from_rupture)
    sources += [flatfile.sheet.headers[column.key] for column in columns]
    sources += ["--set"] * (name in flatfile.settings)
    unit = next((x.unit for x in columns if x.unit), _UNITS.get(name, ""))
    count, remark = 0, ""
    try:
        if name in _FLAGS:
            count, remark = int(flatfile.flagged(name).sum()), "counts the rows that it flags"
        elif name in _WORDS and (words := flatfile.words(name)) is not None:
            count = int(np.count_nonzero(words))
        else:
            count = int((~is_missing(flatfile.given(name))).sum())
            remark = _stand_ins(flatfile, name) if part == INPUTS else ""
    except ValueError as error:
        remark = _refusal(flatfile, error)
    return Finding(part, name, ", then ".join(sources), unit, count, remark)


def _stand_ins(flatfile: Flatfile, name: str) -> str:
    parts = [f"{count:,} by {how}" for how, count in flatfile.stand_ins(name)]
    if lacking := int(is_missing(flatfile.quietly(name)).sum()):
        fate = {
            "rake": "of unknown mechanism; strike slip for hazardlib's models",
            "z1pt0": "by hazardlib's value for the Vs30",
            "z2pt5": "by hazardlib's value for the Vs30",
        }
        parts.append(f"{lacking:,} {fate.get(name, 'left out, for a model that needs it')}")
    return "; ".join(parts)


def _refusal(flatfile: Flatfile, error: ValueError) -> str:
    return "REFUSED: " + str(error).removeprefix(flatfile.sheet.name).lstrip(",: ")


def _measures(flatfile: Flatfile) -> Iterator[Finding]:
    groups: dict[tuple[str, str], list[Motion]] = {}
    for motion in sorted(flatfile.keys, key=lambda each: each.measure.period):
        groups.setdefault((motion.measure.kind, motion.channel), []).append(motion)
    for (kind, channel), motions in groups.items():
        ends = list(dict.fromkeys([motions[0], motions[-1]]))
        name = " to ".join(str(motion.measure) for motion in ends)
        headers = " to ".join(map(flatfile.channels.header, ends))
        unit, count = "", None
        try:
            units = [flatfile.channels.unit(motion) for motion in motions]
            unit = " or ".join(dict.fromkeys(x for each in units for x in each.names))
            count = int((~np.isnan(flatfile.channels[motions[0]].values)).sum())
            for motion in motions:
                flatfile.channels.checked(motion)
            component = _CHANNELS.get(channel) or flatfile.plain_component(kind)
            words = ["component not stated" if component == UNSTATED else component]
            words += [f"{len(motions)} periods"] * (len(motions) > 1)
            remark = ", ".join(words)
        except ValueError as error:
            remark = _refusal(flatfile, error)
        yield Finding(MEASURES, name, headers, unit, count, remark)


def _set_aside(flatfile: Flatfile, name: str) -> None:
    try:
        missing = np.isnan(flatfile.quietly(name))
    except ValueError:
        return  # The input's own line says why.
    flatfile.losses.unusable[f"without the {name}"] = missing


def _a_few_measures(flatfile: Flatfile) -> list[Measure]:
    held = {motion.measure for motion in flatfile.keys}
    spectrum = sorted((each for each in held if each.period), key=lambda each: each.period)
    some = [each for each in spectrum if each.period in _SAMPLE_PERIODS] or spectrum[:1]
    return [each for each in (PGA, PGV, IA) if each in held] + some or [PGA]


def _records(flatfile: Flatfile, measure: Measure) -> Finding:
    try:
        is_vertical = all(
            x.channel == "w"
            or (not x.channel and flatfile.plain_component(measure.kind) == VERTICAL)
            for x in flatfile.keys
        )
        wanted = VERTICAL if is_vertical and flatfile.keys else GEOMETRIC_MEAN
        component = flatfile.component_for(measure, wanted)
        usable = ~np.isnan(flatfile.ln_motion(measure, component))
    except ValueError as error:
        return Finding(RECORDS, str(measure), "", "", 0, _refusal(flatfile, error))
    flatfile.note_unusable(measure, [component])
    causes = flatfile.unusable(measure, component)
    for cause, rows in flatfile.losses.unusable.items():
        if count := int((rows & usable).sum()):
            causes.append(f"{count:,} {cause}")
            usable &= ~rows
    remark = f"left out: {', '.join(causes)}" if causes else ""
    return Finding(RECORDS, str(measure), "", "", int(usable.sum()), remark)
