"""`auto` on every family of questions, beside a release. It fails if a family is worse.

`python -m benchmarks.comparison --help` shows the variants.
"""

from benchmarks.comparison.judging import verdict
from benchmarks.comparison.running import Version, measured


def main() -> None:
    if not verdict(*measured([Version(is_release=True), Version()])):
        raise SystemExit("some family is worse than the release")
