"""`itagmpe fit`."""

from argparse import ArgumentParser, Namespace
from typing import Any

from itagmpe.cli.arguments import add_flatfile_and_folder, add_pairs, add_request, flatfile_keywords
from itagmpe.cli.estimates import print_estimates
from itagmpe.cli.printing import print_ending, print_frame, print_table
from itagmpe.fitting.settings import STATIONS, STOCHASTIC, FitSettings
from itagmpe.settings import add_flags, given

SUMMARY = "Fit a paper's regression, source, path and site, or station terms, to a flatfile."
EXAMPLE = "itagmpe fit examples/flatfile/stations.csv --form stations --base ita10 --out terms"


def add_arguments(command: ArgumentParser) -> None:
    command.add_argument("flatfile", help="CSV or .xlsx")
    add_flags(command, FitSettings)
    add_request(command, "PGA; for stochastic and stations, the flatfile's peaks and spectrum")
    add_pairs(command, "--fix", "NAME=VALUE", "hold a value, such as h, kappa or tau")
    command.add_argument("--trt", help="the branch's region (default: Active Shallow Crust)")
    add_flatfile_and_folder(command)


def run(options: Namespace) -> None:
    from itagmpe.commands.fit import fit

    asked = given(options, FitSettings)
    frame = fit(options.flatfile, fix=dict(options.fix), **asked, **flatfile_keywords(options))
    form = FitSettings(**asked).form
    if form == STOCHASTIC:
        print_estimates(frame, options)
        return
    if form == STATIONS:
        _print_deviations(frame)
    else:
        _print_coefficients(frame, form)
    print_ending(frame, options)


def _print_coefficients(frame: Any, form: str) -> None:
    from itagmpe.fitting.refit import units_of

    table = frame.rename(columns={"h": "h (km)", "r0": "r0 (km)"})
    table.insert(list(table).index("imt") + 1, "unit", units_of(form, frame["imt"]))
    print_frame(table, ".4g")
    print("\nThe coefficients and sigmas are for the logarithm under unit, as in the paper.")


def _print_deviations(frame: Any) -> None:
    rows = frame.attrs["deviations"]
    names = ["imt", "constant", "tau", "phi_s2s", "phi_0", "sigma", "base_sigma"]
    names += ["n_records", "n_events", "n_stations"]
    print_table(names, ([row[name] for name in names] for row in rows), ".3f")
    print(
        "\nThe constant and the deviations are in ln units; sigma is for a site with no term.\n"
        f"The terms of {frame['station_id'].nunique():,} stations are in station_terms.csv."
    )
