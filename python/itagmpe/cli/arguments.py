"""The command line's grammar."""

import argparse
from typing import Any, NoReturn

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


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"itagmpe: error: {message} (see {self.prog} --help)\n")


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: Any, **__: Any) -> None:
        from importlib.metadata import version

        print(f"itagmpe {version('itagmpe')}")
        parser.exit()


def _pair(text: str) -> tuple[str, str]:
    name, _, value = map(str.strip, text.partition("="))
    if not (name and value):
        raise argparse.ArgumentTypeError(f"{text!r} is not NAME=VALUE")
    return name, value


def _unit(text: str) -> tuple[str, str]:
    return _pair(text) if "=" in text else ("", text)


def _add_many(command: argparse.ArgumentParser, *flags: str, **details: Any) -> None:
    command.add_argument(*flags, nargs="+", action="extend", **details)


def _add_pairs(command: argparse.ArgumentParser, flag: str, metavar: str, text: str) -> None:
    command.add_argument(flag, action="append", type=_pair, default=[], metavar=metavar, help=text)


def _add_models(command: argparse.ArgumentParser) -> None:
    text = "ours or hazardlib's: Name, 'Name(option=value)', or the engine's TOML"
    command.add_argument("names", nargs="*", metavar="MODEL", help=text)
    _add_many(command, "--models", "--model", metavar="MODEL", default=[], help=text)
    command.add_argument("--logic-tree", metavar="XML", help="take its branches as the models")
    command.add_argument("--trt", help="the logic tree's region (default: Active Shallow Crust)")


def _add_request(command: argparse.ArgumentParser, default: str = "PGA") -> None:
    text = f"PGA, PGV, IA, 'SA(1.0)', ... (default: {default})"
    _add_many(command, "--imts", "--imt", metavar="IMT", help=text)
    _add_pairs(command, "--set", "NAME=VALUE", "an input, wherever it has no other value")
    _add_pairs(command, "--column", "NAME=COLUMN", "the file's column for one of our names")


def _add_flatfile_and_folder(command: argparse.ArgumentParser) -> None:
    command.add_argument("--query", help="keep the rows that meet this: 'mag >= 4 and rjb < 200'")
    command.add_argument(
        "--units",
        action="append",
        type=_unit,
        default=[],
        help="of the recorded accelerations: g, cm/s2 or m/s2; or by measure, as PGV=m/s",
    )
    command.add_argument("--out", metavar="DIR", required=True, help="the folder for the results")
    command.add_argument("--no-report", action="store_true", help="skip the figures and the page")


def parser() -> argparse.ArgumentParser:
    top = _Parser(prog="itagmpe", description="Italian ground-motion models for OpenQuake.")
    top.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    commands = top.add_subparsers(dest="command", metavar="COMMAND")

    def add(name: str, text: str) -> argparse.ArgumentParser:
        return commands.add_parser(name, help=text, description=text, allow_abbrev=False)

    _add_models(add("models", "List the models, or describe some."))

    predict = add("predict", "Predict one scenario, or a table of them.")
    _add_models(predict)
    _add_request(predict)
    predict.add_argument("--table", metavar="FILE", help="scenarios, a row each: CSV or .xlsx")
    for name, text in INPUT_FLAGS.items():
        predict.add_argument(f"--{name}", type=float, help=text)
    predict.add_argument("--out", metavar="CSV", help="write this file, or CSV to the terminal: -")

    compare = add("compare", "Plot models against distance, magnitude and period.")
    _add_models(compare)
    _add_request(compare, "PGA and SA(1.0)")
    _add_many(compare, "--mags", type=float, metavar="M", help="default: 4.5 5.5 6.5")
    _add_many(compare, "--distances", type=float, metavar="KM", help="default: 10 30 100")
    for name, default in (("vs30", 800), ("rake", -90), ("depth", 10)):
        compare.add_argument(
            f"--{name}", type=float, help=f"{INPUT_FLAGS[name]} (default: {default})"
        )
    compare.add_argument("--flatfile", help="draw these recordings too")
    _add_flatfile_and_folder(compare)

    rank = add("rank", "Score models on recordings, and weight a logic tree.")
    rank.add_argument("flatfile", help="CSV or .xlsx")
    _add_models(rank)
    _add_request(rank)
    rank.add_argument("--in-range", action="store_true", help="only records in every model's range")
    _add_flatfile_and_folder(rank)

    fit = add("fit", "Repeat a paper's regression on recordings.")
    fit.add_argument("flatfile", help="CSV or .xlsx")
    fit.add_argument("--form", default="ita10", help="ita10 (default), zm02 or benito")
    _add_request(fit)
    _add_pairs(fit, "--fix", "NAME=VALUE", "hold a coefficient")
    fit.add_argument("--component", help="to fit, such as vertical (default: the paper's)")
    fit.add_argument("--bootstrap", type=int, default=40, metavar="N", help="default: 40")
    fit.add_argument("--seed", type=int, default=0, help="of the bootstrap (default: 0)")
    fit.add_argument("--trt", help="the branch's region (default: Active Shallow Crust)")
    _add_flatfile_and_folder(fit)
    return top
