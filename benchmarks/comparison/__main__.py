"""The comparison with a release, and its variants."""

import argparse
import sys

import polars as pl

from benchmarks.comparison.judging import verdict
from benchmarks.comparison.running import measured, of_release

parser = argparse.ArgumentParser(prog="python -m benchmarks.comparison", description=__doc__)
parser.add_argument("keys", nargs="*", help="for the present code, such as solver.off=dive")
parser.add_argument("--families", default="", help="only those whose names fit this expression")
parser.add_argument("--record", action="store_true", help="measure the release anew, and keep that")
parser.add_argument(
    "--halved", action="store_true", help="as if the present code were half as fast"
)
parser.add_argument("--save", metavar="FILE", help="keep the present code's figures, as CSV")
options = parser.parse_args()

release = of_release(anew=options.record)
if not options.record:
    now = measured(options.keys, options.families, slowing=2.0 if options.halved else 1.0)
    if options.save:
        now.write_csv(options.save)
    sys.exit(not verdict(release.filter(pl.col("family").is_in({*now["family"]})), now))
