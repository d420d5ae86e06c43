"""The flags that several commands share, and the keywords that they become."""

import argparse
from typing import Any

INPUT_FLAGS = {
    "mag": "magnitude",
    "repi": "epicentral distance, km",
    "rjb": "Joyner-Boore distance, km",
    "rhypo": "hypocentral distance, km",
    "rrup": "rupture distance, km",
    "vs30": "m/s",
    "rake": "degrees",
    "depth": "of the hypocentre, km",
}


def _pair(text: str) -> tuple[str, str]:
    name, _, value = map(str.strip, text.partition("="))
    if not (name and value):
        raise argparse.ArgumentTypeError(f"{text!r} is not NAME=VALUE")
    return name, value


def _unit(text: str) -> tuple[str, str]:
    return _pair(text) if "=" in text else ("", text)


def add_many(command: argparse.ArgumentParser, *flags: str, **details: Any) -> None:
    command.add_argument(*flags, nargs="+", action="extend", **details)


def add_pairs(command: argparse.ArgumentParser, flag: str, metavar: str, text: str) -> None:
    command.add_argument(flag, action="append", type=_pair, default=[], metavar=metavar, help=text)


def add_models(command: argparse.ArgumentParser) -> None:
    text = "ours or hazardlib's: Name, 'Name(option=value)', or the engine's TOML"
    short = (
        "; ita10, ita08, ita18, sp96, amb96 and zm02 are short names; or the folder or the file "
        "that fit, calibrate or rank wrote"
    )
    command.add_argument("names", nargs="*", metavar="MODEL", help=text + short)
    add_many(command, "--models", "--model", metavar="MODEL", default=[], help=text)
    command.add_argument(
        "--logic-tree",
        action="append",
        metavar="XML",
        help="take its branches as the models; give it again for another tree",
    )
    command.add_argument("--trt", help="the logic tree's region (default: Active Shallow Crust)")


def add_request(command: argparse.ArgumentParser, default: str = "PGA") -> None:
    text = f"PGA, PGV, IA, 'SA(1.0)', ..., or SA for a spectrum (default: {default})"
    add_many(command, "--imts", "--imt", metavar="IMT", help=text)
    add_pairs(command, "--set", "NAME=VALUE", "an input, wherever it has no other value")
    add_columns(command)


def add_columns(command: argparse.ArgumentParser) -> None:
    add_pairs(command, "--column", "NAME=COLUMN", "a table's column for one of our names")


def _frequency(text: str) -> float | str:
    try:
        return text if ":" in text else float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a number, or LOW:HIGH") from None


def add_frequencies(command: argparse._ActionsContainer, text: str) -> None:
    """`settings.frequency_range` reads the range."""
    text = f"{text}; or a range, LOW:HIGH"
    command.add_argument(
        "--frequencies", nargs="+", action="extend", type=_frequency, metavar="HZ", help=text
    )


def add_reading(command: argparse.ArgumentParser, with_rupture: bool = True) -> None:
    command.add_argument("--query", help="keep the rows that meet this: 'mag >= 4 and rjb < 200'")
    command.add_argument(
        "--units",
        action="append",
        type=_unit,
        default=[],
        help="of the recorded accelerations: g, cm/s2 or m/s2; or by measure, as PGV=m/s",
    )
    if with_rupture:
        text = "the engine's rupture file: gives the event and distances"
        command.add_argument("--rupture", metavar="XML", help=text)
    command.add_argument(
        "--free-field",
        action="store_true",
        help="leave out records from boreholes, inside structures or triggered late",
    )
    command.add_argument(
        "--convert-components",
        action="store_true",
        help="convert between horizontal components (Boore and Kishida 2017)",
    )


def add_flatfile_and_folder(command: argparse.ArgumentParser) -> None:
    add_reading(command)
    add_folder(command)


def add_folder(command: argparse.ArgumentParser) -> None:
    command.add_argument("--out", metavar="DIR", required=True, help="the folder for the results")
    command.add_argument("--no-report", action="store_true", help="skip the figures and the page")


def models_of(options: argparse.Namespace) -> list[str]:
    return [*options.names, *options.models]


def settings_of(options: argparse.Namespace) -> dict[str, Any]:
    flags = {name: getattr(options, name, None) for name in INPUT_FLAGS}
    flags["hypo_depth"] = flags.pop("depth")
    return dict(options.set) | {name: value for name, value in flags.items() if value is not None}


def reading_keywords(options: argparse.Namespace) -> dict[str, Any]:
    """Those of every command that reads a flatfile. A flag that was not given keeps its default."""
    given = {
        x: getattr(options, x) for x in ("imts", "rupture", "free_field", "convert_components")
    }
    return {name: value for name, value in given.items() if value} | {
        "trt": options.trt,
        "query": options.query,
        "columns": dict(options.column),
        "units": dict(options.units),
        "settings": settings_of(options),
    }


def flatfile_keywords(options: argparse.Namespace) -> dict[str, Any]:
    """Those that `compare`, `rank` and `fit` have in common."""
    return reading_keywords(options) | {"out": options.out, "report": not options.no_report}
