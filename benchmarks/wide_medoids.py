"""k-medoids in many dimensions on one core, beside FasterPAM and OneBatchPAM."""

from benchmarks import wide_peers
from benchmarks.measure import table
from benchmarks.wide_race import HEADER, Race, Rows

RACES = (
    Race("mnist", 10, "pmedian", 10),
    Race("letter", 50, "pmedian", 5),
    Race("words", 100, "pmedian", 2),
)


def main() -> None:
    table(HEADER, (row for race in RACES for row in _rows(race)))


def _rows(race: Race) -> Rows:
    yield race.row("FasterPAM", thorough := race.peer(wide_peers.fasterpam), 0.5)
    yield race.row("FasterPAM", thorough, None)
    yield race.row("OneBatchPAM", race.peer(wide_peers.one_batch_pam), 1)
