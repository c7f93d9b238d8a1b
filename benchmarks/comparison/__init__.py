"""`auto` on every family of questions, beside a release. It fails if a family is worse.

`python -m benchmarks.comparison --help` shows the variants.
"""

from benchmarks.comparison.judging import verdict
from benchmarks.comparison.running import measured, of_release


def main() -> None:
    if not verdict(of_release(), measured()):
        raise SystemExit("some family is worse than the release")
