"""The comparison with a release, and its variants."""

import argparse
import sys

import polars as pl

from benchmarks.comparison.judging import verdict
from benchmarks.comparison.running import Version, measured, record, recorded

parser = argparse.ArgumentParser(prog="python -m benchmarks.comparison", description=__doc__)
parser.add_argument("keys", nargs="*", help="for the present code, such as solver.off=dive")
parser.add_argument("--families", default="", help="only those whose names fit this expression")
parser.add_argument("--record", action="store_true", help="keep the release's figures")
parser.add_argument("--recorded", action="store_true", help="use those, in half the time")
parser.add_argument(
    "--halved", action="store_true", help="as if the present code were half as fast"
)
parser.add_argument("--save", metavar="FILE", help="keep the present code's figures, as CSV")
options = parser.parse_args()

if options.record and options.families:
    parser.error("a record has every family")
present = Version(options.keys, slowing=2.0 if options.halved else 1.0)
if options.recorded:
    release, now = recorded(), *measured([present], options.families)
else:
    release, now = measured([Version(is_release=True), present], options.families)
if options.record:
    record(release)
if options.save:
    now.write_csv(options.save)
sys.exit(not verdict(release.filter(pl.col("family").is_in({*now["family"]})), now))
