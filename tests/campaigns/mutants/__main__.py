"""Measure the acceptance suite's power. See docs/internals/mutants.md."""

import argparse
import multiprocessing
import sys
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager

from harness.core.errors import HilError
from tests.campaigns.mutants.campaign import run_control, run_mechanical, run_named
from tests.campaigns.mutants.correct import TOOLCHAINS, run_correct
from tests.campaigns.mutants.field_cases import CASES, run_cases
from tests.campaigns.mutants.mechanical import shuffled
from tests.campaigns.mutants.named import NAMED
from tests.campaigns.mutants.suite import scenario_order


def positive(text):
    if int(text) < 1:
        raise argparse.ArgumentTypeError("give a number from 1")
    return int(text)


def parse(words):
    parser = argparse.ArgumentParser(prog="python -m tests.campaigns.mutants", description=__doc__)
    part = parser.add_mutually_exclusive_group().add_argument
    part("--named", action="store_true", help="only the named mutants")
    part("--field", action="store_true", help="only the named ones that are filters of their own")
    part("--mechanical", action="store_true", help="only the mechanical ones")
    part("--only", metavar="TEXT", help="only those, of either kind, whose name holds TEXT")
    part(
        "--correct",
        nargs="*",
        metavar="SCENARIO",
        help="run correct firmware in each build, on these scenarios or the whole suite",
    )
    add = parser.add_argument
    add("--count", type=positive, default=200, help="mechanical mutants that count (default: 200)")
    add("--seed", type=int, default=1, help="draws the mechanical mutants (default: 1)")
    add("--toolchain", choices=TOOLCHAINS, help="for --correct (default: both)")
    add("--jobs", type=positive, default=1, help="processes, each with a virtual board")
    arguments = parser.parse_args(words)
    for unknown in sorted(set(arguments.correct or ()) - set(scenario_order())):
        parser.error(f"--correct: '{unknown}' is no shipped scenario")
    return arguments


@contextmanager
def mapper(jobs):
    if jobs == 1:
        yield map
    else:
        with ProcessPoolExecutor(jobs, multiprocessing.get_context("spawn")) as pool:
            yield pool.map


def measure(arguments, each):
    if arguments.correct is not None:
        toolchains = [arguments.toolchain] if arguments.toolchain else TOOLCHAINS
        return run_correct(toolchains, arguments.correct, each)
    if arguments.only:
        mutants = [*NAMED, *shuffled(arguments.seed)]
        return run_named([mutant for mutant in mutants if arguments.only in mutant.name], each)
    if arguments.field:
        return run_cases(CASES, each)
    if not run_control():
        return False
    named = arguments.mechanical or all([run_named(NAMED, each), run_cases(CASES, each)])
    mechanical = arguments.named or run_mechanical(shuffled(arguments.seed), arguments.count, each)
    return named and mechanical


def main(words=None):
    arguments = parse(words)
    try:
        with mapper(arguments.jobs) as each:
            return 0 if measure(arguments, each) else 1
    except HilError as error:
        print(f"mutants: {error}", file=sys.stderr)
        return error.exit_status


if __name__ == "__main__":
    sys.exit(main())
