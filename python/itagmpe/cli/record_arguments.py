"""The flags of the commands that read recordings."""

import sys
from argparse import ArgumentParser, Namespace
from typing import Any

from itagmpe.cli.arguments import add_columns
from itagmpe.cli.printing import one_line
from itagmpe.settings import add_flags, given
from itagmpe.waveforms.options import RecordSettings, Saving

_MOST_REJECTED = 10


def add_paths(command: ArgumentParser) -> None:
    text = (
        "files, folders or zip archives: ITACA or ESM ASCII, PEER AT2, AFAD's text, plain columns, "
        "miniSEED, SAC, ASDF, SAF, Tromino's text"
    )
    command.add_argument("paths", nargs="+", metavar="PATH", help=text)


def add_record_options(command: ArgumentParser) -> None:
    add_flags(command, RecordSettings)
    add_columns(command)
    command.add_argument("--jobs", type=int, default=1, metavar="N", help="processes (default: 1)")


def record_keywords(options: Namespace) -> dict[str, Any]:
    """The flags that were given, and `jobs`."""
    columns = {"columns": dict(options.column)} if options.column else {}
    return given(options, RecordSettings) | columns | {"jobs": options.jobs}


def add_saving(command: ArgumentParser) -> None:
    add_flags(command, Saving)


def saving_keywords(options: Namespace) -> dict[str, Any]:
    return given(options, Saving)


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
