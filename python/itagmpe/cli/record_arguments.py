"""The flags of the commands that read recordings."""

import sys
from argparse import ArgumentParser, Namespace
from typing import Any

from itagmpe.cli.arguments import add_many, add_pairs
from itagmpe.cli.printing import one_line

_KEYWORDS = ("events", "stations", "rupture", "picks", "band", "corners", "scheme", "units", "keep")
_MOST_REJECTED = 10


def add_paths(command: ArgumentParser) -> None:
    text = "files, folders or zip archives: ITACA or ESM ASCII, PEER AT2, miniSEED, SAC"
    command.add_argument("paths", nargs="+", metavar="PATH", help=text)


def add_record_options(command: ArgumentParser) -> None:
    add_many(command, "--events", metavar="FILE", help="a table of events, or QuakeML")
    add_many(command, "--stations", metavar="FILE", help="a table of stations, or StationXML")
    command.add_argument("--rupture", metavar="XML", help="the engine's rupture, for distances")
    command.add_argument("--picks", metavar="FILE", help="a table: event_id, station, phase, time")
    command.add_argument(
        "--band",
        nargs=2,
        type=float,
        metavar=("LOW", "HIGH"),
        help="the corners for raw records, Hz (default: the header's, or from the noise)",
    )
    command.add_argument(
        "--corners", metavar="FILE", help="a table by record: event_id, station_code, low, high"
    )
    command.add_argument(
        "--scheme",
        choices=("itaca", "zonno-montaldo"),
        default="itaca",
        help="how raw records are processed (default: itaca)",
    )
    command.add_argument(
        "--units", help="of miniSEED or SAC that is not in counts: m/s2, cm/s, ..."
    )
    add_many(
        command,
        "--keep",
        metavar="REASON",
        help="keep records screened as: clipped, spike, dead-channel, low-signal, wrong-gain, "
        "cut-short",
    )
    add_pairs(command, "--column", "NAME=COLUMN", "a table's column for one of our names")
    command.add_argument("--dt", type=float, help="of plain columns that give no time, s")
    add_many(command, "--components", metavar="NAME", help="of plain columns, in order: E N Z")
    command.add_argument(
        "--processed", action="store_true", help="measure plain columns and streams unfiltered"
    )
    command.add_argument("--jobs", type=int, default=1, metavar="N", help="processes (default: 1)")


def record_keywords(options: Namespace) -> dict[str, Any]:
    names = (*_KEYWORDS, "dt", "components", "processed", "jobs")
    keywords = {name: getattr(options, name) for name in names}
    keywords["columns"] = dict(options.column) or None
    return {name: x for name, x in keywords.items() if x is not None and x is not False}


def add_saving(command: ArgumentParser) -> None:
    command.add_argument("--save-format", choices=("esm", "columns", "at2"), default="esm")
    command.add_argument("--save-units", metavar="UNIT", help="g, m/s2, cm/s2, ...")


def saving_keywords(options: Namespace) -> dict[str, Any]:
    return {"save_format": options.save_format, "save_units": options.save_units}


def print_rejected(frame: Any) -> None:
    sys.stdout.flush()
    rejected = frame.attrs["rejected"]
    for each in rejected[:_MOST_REJECTED]:
        name = "" if each["record_id"] in each["detail"] else f"{each['record_id']}: "
        print(f"rejected: {one_line(name + each['detail'])}", file=sys.stderr)
    if len(rejected) > _MOST_REJECTED:
        print(
            f"rejected: {len(rejected) - _MOST_REJECTED:,} more, in rejected.csv", file=sys.stderr
        )
