"""`itagmpe process`."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace

from itagmpe.cli.arguments import add_folder, add_many
from itagmpe.cli.printing import print_ending, print_frame
from itagmpe.cli.record_arguments import (
    add_paths,
    add_record_options,
    add_saving,
    print_rejected,
    record_keywords,
    saving_keywords,
)

SUMMARY = "Turn recordings into a flatfile."
EXAMPLE = "itagmpe process examples/records --out processed"
_SHOWN = ["record_id", "Mw", "ML", "epi_dist", "U_hp", "U_lp", "U_pga", "V_pga", "W_pga"]
_MOST_ROWS = 20


def _periods(text: str) -> list[float]:
    """0.1,0.3 is a list; 0,3 could be a decimal comma."""
    try:
        if text.count(",") == 1 and "." not in text and text.startswith("0"):
            raise ValueError
        return [float(part) for part in text.split(",") if part]
    except ValueError:
        raise ArgumentTypeError(f"{text!r} is not a period in seconds, such as 0.3") from None


def add_arguments(command: ArgumentParser) -> None:
    add_paths(command)
    add_record_options(command)
    text = "of the response spectra, s (default: ESM's 36, from 0.01 to 10)"
    add_many(command, "--periods", type=_periods, metavar="T", help=text)
    command.add_argument(
        "--damping", type=float, default=0.05, help="a fraction of critical (default: 0.05)"
    )
    command.add_argument(
        "--spectra",
        choices=("pseudo", "absolute"),
        default="pseudo",
        help="the kind of spectral acceleration (default: pseudo)",
    )
    command.add_argument("--save-records", action="store_true", help="write the processed records")
    add_saving(command)
    add_folder(command)


def run(options: Namespace) -> None:
    from itagmpe.commands.process import process

    frame = process(
        options.paths,
        out=options.out,
        periods=options.periods and [period for part in options.periods for period in part],
        damping=options.damping,
        spectra=options.spectra,
        save_records=options.save_records,
        report=not options.no_report,
        **record_keywords(options),
        **saving_keywords(options),
    )
    print_frame(frame[_SHOWN].head(_MOST_ROWS).dropna(axis="columns", how="all"), ".4g")
    if len(frame) > _MOST_ROWS:
        print(f"... and {len(frame) - _MOST_ROWS:,} more")
    print("Distances are in km, corners in Hz and peaks in cm/s².")
    print_rejected(frame)
    print_ending(frame, options)
