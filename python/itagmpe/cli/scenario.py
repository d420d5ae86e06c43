"""`itagmpe scenario`."""

from argparse import ArgumentParser, Namespace

from itagmpe.cli.arguments import add_folder, add_models, add_reading, add_request, models_of
from itagmpe.cli.earthquake_arguments import add_earthquake, earthquake_keywords
from itagmpe.cli.printing import one_line, print_ending, print_table
from itagmpe.cli.several import take_models_from_imts
from itagmpe.settings import add_flags, given
from itagmpe.shaking.settings import Settings

SUMMARY = "Map an earthquake's shaking, and condition it on its records."
EXAMPLE = "itagmpe scenario --rupture examples/colfiorito_1997/rupture.xml --out build/scenario"


def add_arguments(command: ArgumentParser) -> None:
    add_models(command)
    add_request(command, "PGA, PGV, SA(0.3), SA(1.0) and MCS")
    add_earthquake(command)
    sites = command.add_argument_group("the sites: --sites, or a grid")
    text = "a table with lon, lat and optionally vs30; or the engine's site model"
    sites.add_argument("--sites", "--stations", metavar="FILE", help=text)
    add_flags(sites, Settings)
    command.add_argument("--flatfile", help="the earthquake's records, to condition the map on")
    add_reading(command, with_rupture=False)
    add_folder(command)


def run(options: Namespace) -> None:
    from itagmpe.commands.scenario import scenario

    take_models_from_imts(options)
    names = ("imts", "logic_tree", "trt", "sites", "flatfile", "query", "out")
    frame = scenario(
        models=models_of(options),
        settings=dict(options.set),
        columns=dict(options.column),
        units=dict(options.units),
        free_field=options.free_field,
        convert_components=options.convert_components,
        report=not options.no_report,
        **{name: getattr(options, name) for name in names},
        **earthquake_keywords(options),
        **given(options, Settings),
    )
    print(one_line(frame.attrs["answer"]), end="\n\n")
    rows = frame.attrs["summary"]
    print_table(list(rows[0]), (list(row.values()) for row in rows), ".4g")
    spread = "sigma and event_term are" if "event_term" in rows[0] else "sigma is"
    print(f"\n{spread} in ln units, or in degrees for an intensity; lon and lat are in degrees.")
    print_ending(frame, options)
