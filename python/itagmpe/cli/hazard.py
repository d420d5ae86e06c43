"""`itagmpe hazard`."""

from argparse import ArgumentParser, BooleanOptionalAction, Namespace
from typing import Any

from itagmpe.cli.arguments import add_columns, add_folder, add_many, add_pairs
from itagmpe.cli.printing import print_ending, print_table
from itagmpe.codes.settings import CodeSettings
from itagmpe.settings import add_flags, given

SUMMARY = "Compute a site's hazard spectrum, model by model, beside the building code's."
EXAMPLE = (
    "itagmpe hazard --sources examples/umbria_marche/source_model.xml --site 12.89 43.03 "
    "--vs30 500 --models ita10 ita08 amb96 --out build/hazard"
)


def add_arguments(command: ArgumentParser) -> None:
    text = "the engine's job.ini, or a finished calculation's HDF5 file"
    command.add_argument("job", nargs="?", metavar="JOB", help=text)
    text = "in place of JOB: a source model, or its logic tree"
    add_many(command, "--sources", metavar="XML", help=text)
    place: dict[str, Any] = {"nargs": 2, "type": float, "metavar": ("LON", "LAT")}
    command.add_argument("--site", action="append", **place, help="in degrees; it may be repeated")
    command.add_argument("--sites", metavar="FILE", help="a table of lon, lat, and perhaps vs30")
    command.add_argument("--vs30", type=float, help="m/s, where a site has none (default: 800)")
    add_pairs(command, "--set", "NAME=VALUE", "another input of the sites, such as z1pt0=100")
    add_columns(command)
    text = "ours or hazardlib's, such as ita10 or 'Name(option=value)', or a folder of results"
    add_many(command, "--models", "--model", metavar="MODEL", help=text)
    add_many(command, "--weights", type=float, metavar="W", help="of the models (default: equal)")
    command.add_argument("--logic-tree", metavar="XML", help="in place of --models")
    text = "PGA, PGV, 'SA(1.0)', ... (default: PGA and the spectrum, or the job's)"
    add_many(command, "--imts", metavar="IMT", help=text)
    add_many(command, "--periods", type=float, metavar="S", help="of the spectrum, in s")
    text = "(default: the job's, or 475 2475)"
    add_many(command, "--return-periods", "--return-period", type=float, metavar="YEARS", help=text)
    add_pairs(command, "--param", "NAME=VALUE", "a setting of the job, as truncation_level=4")
    text = "skip the disaggregation, and the shares from outside the models' ranges"
    command.add_argument("--no-disaggregation", action="store_true", help=text)
    text = "whether the engine uses all cores (default: for a large job)"
    command.add_argument("--workers", action=BooleanOptionalAction, help=text)
    add_folder(command)
    add_flags(command.add_argument_group("the building code"), CodeSettings)


def run(options: Namespace) -> None:
    from itagmpe.jobs.process import engine_process

    # The engine loads in its own process, while this one imports the rest.
    with engine_process():
        from itagmpe.commands.hazard import hazard

        same = "sources site sites vs30 models weights logic_tree imts periods return_periods"
        frame = hazard(
            options.job,
            **{name: getattr(options, name) for name in (*same.split(), "workers", "out")},
            **given(options, CodeSettings),
            settings=dict(options.set),
            columns=dict(options.column),
            params=dict(options.param),
            disaggregate=not options.no_disaggregation,
            report=not options.no_report,
        )
    rows = frame.attrs["summary"]
    print_table(list(rows[0]), (list(row.values()) for row in rows), ".3g")
    print(f"\n{frame.attrs['answer']}")
    print_ending(frame, options)
