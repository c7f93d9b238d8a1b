"""The `locant` command. It imports nothing heavy until it knows what is asked."""

import argparse
import atexit
import faulthandler
import gc
import io
import os
import shlex
import signal
import sys
import threading
from collections.abc import Sequence
from typing import Any, NoReturn

import locant.version as release
from locant.cli.completion import SCRIPTS, completions
from locant.cli.key_help import keys_help
from locant.export.remarks import printable, say, saying_warnings, without_secrets
from locant.instances.errors import AmbiguousError, InputError
from locant.instances.memory import out_of_memory
from locant.run.signals import INTERRUPTED

BAD_INPUT = 2

_SUMMARY = "Facility location and centroid clustering: fast solvers and an experiment engine."
_EXAMPLES = """examples:
  locant solve swiss_towns p=12
  locant sweep instance=swiss_towns p=10,50 solver=lss,mra 'seed=range(5)' out=outputs/a
  locant query outputs/a "SELECT solver, p, AVG(objective) FROM runs GROUP BY solver, p"
"""
_TUNING_KEYS = """keys, beside those of a sweep:
  solver.SETTING            'interval(1,20)', 'tag(log,interval(0.01,1))' or 'choice(a,b)'
  tune.trials               how many settings to try; default 40
  tune.test                 instances for the last comparison; default: every third of those given
  tune.name                 of the preset that is written; default SOLVER_tuned
  tune.parallel             trials that run side by side; default 4
  tune.seed                 of the search; default 0
"""
_CHOOSING_KEYS = """keys that choose runs, which must have one of the values of each:
  any key of a run          as in a sweep: solver=lss p=5,10 'seed=range(3)' 'instance=pmed*'
  method, case              by their names in reports, or patterns: method='ga_*,lss'
  status                    ok, failed, infeasible, out_of_memory, or waiting if only planned
  run_id, digest, code      or their first letters
  version, node, stop_reason
"""
_REPORT_KEYS = f"""{_CHOOSING_KEYS}other keys:
  best_known                a table of instance, p and value, to measure gaps from
  names                     a YAML file of what to call methods and instances
"""


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. `{self.prog} --help` shows the usage")


class _Printing(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, _: Any, value: Any, *flag: Any) -> None:
        print(self.const(value))
        parser.exit()


def main(arguments: Sequence[str] | None = None) -> int:
    # The libraries make a million lasting objects: collecting among them slows a short command.
    gc.set_threshold(500_000)
    atexit.register(gc.freeze)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a terminal may lack a name's letters
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    if arguments is None and sys.stderr and not faulthandler.is_enabled():
        faulthandler.enable()  # a crash in compiled code then says where it was
    with saying_warnings():
        status = _status_of(arguments)
    if arguments is None:  # the process is the command's own
        atexit.register(_leave_threads_behind, status)
    return status


def _leave_threads_behind(status: int) -> None:
    """These can take long to stop. All is written by now, so the command need not wait."""
    if any(thread.name in ("HiGHS", "leaving Ray") for thread in threading.enumerate()):
        sys.stdout.flush()
        os._exit(status)


def _status_of(arguments: Sequence[str] | None) -> int:
    words = sys.argv[1:] if arguments is None else arguments
    try:
        options = _parse(words)
        import locant.cli.commands as commands

        status: int = getattr(commands, f"run_{options.command}")(options)
        sys.stdout.flush()
        return status
    except InputError as error:
        say(error)
        for keys in error.choices if isinstance(error, AmbiguousError) else ():
            print(f"  {without_secrets(printable(_with_keys(words, keys)))}", file=sys.stderr)
        return BAD_INPUT
    except MemoryError as error:
        say(out_of_memory(error))
        return BAD_INPUT
    except KeyboardInterrupt as interruption:
        say(f"interrupted. {interruption}".strip())
        return INTERRUPTED
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0


def _with_keys(words: Sequence[str], keys: str) -> str:
    """The command again. The `keys` take the place of any that it has."""
    names = {key.partition("=")[0] for key in shlex.split(keys)}
    kept = (word for word in words if word.partition("=")[0] not in names)
    return f"locant {shlex.join(kept)} {keys}"


def _parse(arguments: Sequence[str]) -> argparse.Namespace:
    parser = _build_parser()
    if not arguments:
        parser.print_help()
        parser.exit(BAD_INPUT)
    # Flags may stand between overrides, as they may in Hydra.
    options, rest = parser.parse_known_args(arguments)
    if rest and (not hasattr(options, "overrides") or any(word[:1] == "-" for word in rest)):
        parser.error(f"unrecognized arguments: {' '.join(rest)}")
    if rest:
        options.overrides += rest
    return options


def _build_parser() -> argparse.ArgumentParser:
    verbatim = argparse.RawDescriptionHelpFormatter
    parser = _Parser(
        prog="locant", description=_SUMMARY, epilog=_EXAMPLES, formatter_class=verbatim
    )
    parser.add_argument("--version", action="version", version=f"locant {release.VERSION}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)
    parser.add_argument(
        "--completion",
        action=_Printing,
        const=SCRIPTS.get,
        choices=SCRIPTS,
        help="print what sets up completion in this shell",
    )
    parser.add_argument(
        "--complete",  # which that calls
        action=_Printing,
        const=lambda line: "\n".join(completions(line, commands.choices)),
        help=argparse.SUPPRESS,
    )

    def command(name: str, summary: str, epilog: str | None = None) -> argparse.ArgumentParser:
        return commands.add_parser(
            name, help=summary, description=summary, epilog=epilog, formatter_class=verbatim
        )

    def on_results(name: str, summary: str, epilog: str | None = None) -> argparse.ArgumentParser:
        own = command(name, summary, epilog)
        own.add_argument("out", metavar="OUT", help="a results folder")
        return own

    solve = command("solve", "do one run", keys := keys_help())
    inspect = command("inspect", "show how an input would be read, and solve nothing", keys)
    for reading in (solve, inspect):
        reading.add_argument("input", metavar="INPUT", help="a catalogue name or a file")
    sweep = command("sweep", "run a grid on Ray: key=a,b  key=range(5)  key=glob(pmed*)", keys)
    tune = command(
        "tune", "search a solver's settings, and write the best as a preset", _TUNING_KEYS
    )
    for runs in (solve, sweep):
        runs.add_argument("--dry-run", action="store_true", help="count the runs, and do none")
        runs.add_argument("-c", "--cfg", choices=["job"], help="print the resolved config")
        runs.add_argument("-m", "--multirun", action="store_true", help="sweep, as in Hydra")
    query = on_results("query", "run Polars SQL over runs, traces, solutions and the other tables")
    query.add_argument("sql", metavar="SQL")
    query.add_argument("--format", choices=["table", "csv", "json", "parquet"])
    query.add_argument("-o", "--output", metavar="FILE", help="a .parquet, .csv or .json to write")
    report = command("report", "write OUT/report.html, and print the summary", _REPORT_KEYS)
    report.add_argument(
        "overrides", metavar="OUT", nargs="+", help="results folders, read as one study; and keys"
    )
    report.add_argument(
        "--export", action="store_true", help="also write OUT/report/: tables and plots"
    )
    on_results("status", "show how far a sweep has come, and whether its driver is alive")
    logs = on_results(
        "logs", "show what runs have printed, and the tracebacks of those that failed"
    )
    logs.add_argument(
        "run_id", metavar="RUN_ID", nargs="?", default="", help="or its first letters"
    )
    show = on_results("show", "print a run, and the command that repeats it alone")
    show.add_argument("run_id", metavar="RUN_ID", help="or its first letters")
    copy = on_results("copy", "write some of the runs as a folder of their own", _CHOOSING_KEYS)
    copy.add_argument("new", metavar="NEW", help="the folder to write")
    merge = command("merge", "join results folders, unless their runs conflict")
    merge.add_argument(
        "overrides", metavar="OUT", nargs="+", help="results folders, merged into out= or the first"
    )
    remove = on_results("rm", "take runs out, in a way that can be undone", _CHOOSING_KEYS)
    remove.add_argument("-y", "--yes", action="store_true", help="do not ask")
    later = remove.add_mutually_exclusive_group()
    later.add_argument("--undo", action="store_true", help="bring back what was last removed")
    later.add_argument("--purge", action="store_true", help="delete all that was removed, for good")
    for keyed in (solve, inspect, sweep, tune, copy, remove):
        keyed.add_argument("overrides", metavar="key=value", nargs="*", default=[])
    listing = command("list", "show the solvers, the instances or the experiments")
    listing.add_argument("what", nargs="?", choices=["solvers", "instances", "experiments"])
    fetch = command("fetch", "download benchmark files into the user's cache")
    fetch.add_argument(
        "names", metavar="NAME", nargs="*", help="such as pmed1 or 'pmed*'; default all"
    )
    command("compile", "compile every solver now, so that no later command waits for it")
    for configured in (solve, inspect, sweep, tune, listing):
        configured.add_argument(
            "-cd", "--config-dir", metavar="DIR", help="a folder with more config groups"
        )
    return parser
