"""`itagmpe simulate`."""

from argparse import ArgumentParser, Namespace

from itagmpe.cli.arguments import add_columns, add_folder, add_many
from itagmpe.cli.earthquake_arguments import add_earthquake, earthquake_keywords
from itagmpe.cli.printing import print_ending, print_table
from itagmpe.cli.record_arguments import add_saving, saving_keywords
from itagmpe.settings import add_flags, given
from itagmpe.simulation.settings import Settings

SUMMARY = "Simulate an earthquake's accelerograms, and write them as a flatfile."
EXAMPLE = (
    "itagmpe simulate --rupture examples/colfiorito_1997/rupture.xml "
    "--sites examples/colfiorito_1997/sites.csv --preset CentralApennines --out simulated"
)

_SITES_SHOWN = 20
_KEYWORDS = (
    *("parameters", "preset", "sites", "vs30", "site_terms", "profiles", "trials", "slip"),
    *("periods", "damping", "spectra", "save_records", "jobs", "out"),
)


def add_arguments(command: ArgumentParser) -> None:
    add_earthquake(command)
    add = command.add_argument_group("the region and the sites").add_argument
    add("--parameters", metavar="TOML", help="WeakMotionRVT's parameters file, or its folder")
    add("--preset", help="a set of its parameters, by name")
    columns = "lon, lat and optionally station_id, vs30, ec8, profile or site_term"
    add(
        "--sites",
        "--stations",
        required=True,
        help=f"a table with {columns}; or the engine's site model",
    )
    add("--vs30", type=float, metavar="M/S", help="of the sites that have none (default: 800)")
    add("--site-terms", metavar="CSV", help="calibrate's site_terms.csv")
    add("--profiles", metavar="CSV", help="a table of the soil profiles that sites name")

    group = command.add_argument_group("the simulation")
    add = group.add_argument
    add("--trials", type=int, metavar="N", help="records at each site (default: 10)")
    add("--slip", help="uniform (the default), random, or a file with a grid of weights")
    add_flags(group, Settings)

    add_columns(command)
    add_many(command, "--periods", type=float, metavar="S", help="default: ESM's 36")
    add = command.add_argument
    add("--damping", type=float, help="of the spectra, as a ratio (default: 0.05)")
    add("--spectra", choices=("pseudo", "absolute"), help="accelerations (default: pseudo)")
    add("--save-records", action="store_true", help="write the accelerograms")
    add_saving(command)
    add("--jobs", type=int, metavar="N", help="processes (default: 1)")
    add_folder(command)


def run(options: Namespace) -> None:
    from itagmpe.commands.simulate import simulate

    plain = {x: getattr(options, x) for x in _KEYWORDS if getattr(options, x) is not None}
    result = simulate(
        **plain,
        **earthquake_keywords(options),
        **given(options, Settings),
        **saving_keywords(options),
        columns=dict(options.column),
        report=not options.no_report,
    )
    table = result.medians
    table.attrs["notes"] = result.notes
    print(f"{len(result.records):,} simulated records. Medians of one horizontal component:\n")
    print_table(list(table.columns), table[:_SITES_SHOWN].itertuples(index=False), ".4g")
    if len(table) > _SITES_SHOWN:
        print(f"and {len(table) - _SITES_SHOWN:,} more sites in summary.csv")
    print_ending(table, options)
