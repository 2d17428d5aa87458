"""`nhcontact validate`: run the validation cases and write their report."""

import argparse
from pathlib import Path


def register(subparsers: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    """Add the subcommand."""
    parser = subparsers.add_parser(
        "validate",
        help="check nhcontact against classical results and write a report",
        description="Run validation cases through pybullet, compare them with exact results, "
        "and write results.json and index.html. Exits with 1 if a case fails.",
    )
    parser.add_argument("cases", nargs="*", metavar="CASE", help="cases to run (default: all)")
    parser.add_argument("--list", action="store_true", help="list the cases and run none")
    parser.add_argument(
        "--out",
        type=Path,
        default=Path("report"),
        metavar="DIR",
        help="the folder for the report (default: report)",
    )
    parser.add_argument(
        "--dt",
        type=_seconds,
        metavar="S",
        help="pybullet's time step in seconds, as a number or a fraction "
        "(default: 1/240, for which the tolerances are set)",
    )
    parser.add_argument(
        "--substeps", type=int, metavar="N", help="sub-steps in each step (default: automatic)"
    )
    parser.set_defaults(run=_run)


def _seconds(text: str) -> float:
    numerator, slash, denominator = text.partition("/")
    try:
        return float(numerator) / float(denominator if slash else 1)
    except (ValueError, ZeroDivisionError):
        raise argparse.ArgumentTypeError(f"{text!r} is not a time such as 0.002 or 1/480") from None


def _run(arguments: argparse.Namespace) -> int:
    from nhcontact_validation import command

    if arguments.list:
        command.list_cases(arguments.cases)
        return 0
    passed = command.validate(arguments.cases, arguments.out, arguments.dt, arguments.substeps)
    return 0 if passed else 1
