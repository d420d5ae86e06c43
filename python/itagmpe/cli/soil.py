"""`itagmpe soil`."""

from argparse import ArgumentParser, Namespace

from itagmpe.cli.arguments import add_columns, add_frequencies
from itagmpe.cli.printing import print_ending, print_frame, print_notes, print_table

SUMMARY = "Give a soil profile's linear transfer function, Vs30 and resonance."
EXAMPLE = "itagmpe soil examples/colfiorito_1997/basin.csv --out soil"


def add_arguments(command: ArgumentParser) -> None:
    add = command.add_argument
    text = "a table of layers: thickness (m), vs (m/s), density, and damping or q"
    add("profile", metavar="PROFILE", help=f"{text}; the last row is the half-space")
    add("--name", help="one of the profiles in the table's column `profile` (default: all)")
    add("--hv", metavar="CSV", help="plot it over this H/V curve")
    add("--site-terms", "--site-term", metavar="CSV", help="or over calibrate's site_terms.csv")
    add("--station", help="the station whose curves are meant (default: the profile's name)")
    add_frequencies(command, "those to evaluate (default: 0.05:50)")
    add_columns(command)
    add("--out", metavar="DIR", help="the folder for the function and its plots")
    add("--no-report", action="store_true", help="skip the figures and the page")


def run(options: Namespace) -> None:
    from itagmpe.commands.soil import soil

    names = ("name", "hv", "site_terms", "station", "frequencies", "out")
    keywords = {name: getattr(options, name) for name in names}
    frame = soil(
        options.profile, **keywords, columns=dict(options.column), report=not options.no_report
    )
    rows = frame.attrs["summary"]
    print_table(list(rows[0]), [list(row.values()) for row in rows], ".4g")
    print("\nvs30 and vs_eq are in m/s; vs_eq is the mean down to the bedrock, or to 30 m.")
    if options.out is not None:
        print_ending(frame, options)
        return
    if options.frequencies:
        print()
        print_frame(
            frame.rename(columns={"frequency": "frequency (Hz)", "phase": "phase (rad)"}), ".5g"
        )
    print_notes(frame.attrs["notes"])
    print("\nGive --out DIR for the whole transfer function and its plots.")
