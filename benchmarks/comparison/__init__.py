"""`auto` on every family of questions, beside a release. It fails if a family is worse.

`python -m benchmarks.comparison --help` shows the variants.
"""

from benchmarks.comparison.judging import verdict
from benchmarks.comparison.running import side_by_side


def main() -> None:
    if not verdict(*side_by_side()):
        raise SystemExit("some family is worse than the release")
