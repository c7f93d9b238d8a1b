"""Write the table of strategies in docs/auto.md from solvers/auto/plan.py."""

import re
from pathlib import Path

from locant.solvers.auto.plan import STRATEGIES, OneOf, Strategy

PAGE = Path(__file__).parents[1] / "docs/auto.md"
HEADER = "| Strategy | Question | Subproblems | Moves | Merge | Bounds | Last | Uses |"


def table() -> str:
    return "\n".join([HEADER, "|---" * 8 + "|", *map(_row, STRATEGIES)]) + "\n"


def _row(one: Strategy) -> str:
    moves = _named(one.moves) + (f"; then {_named(one.then)}" if one.then else "")
    name = f"[{one.name}](../solvers/auto/{one.search.replace('.', '/')}.py)"
    cells = [name, one.question, _named(one.subproblems), moves + " (chained)" * one.chained]
    cells += [*map(_named, (one.merge, one.bounds, one.last)), ", ".join(one.uses)]
    return f"| {' | '.join(cells)} |"


def _named(entries: tuple[str | OneOf, ...]) -> str:
    drawn = ([entry] if isinstance(entry, str) else entry.odds for entry in entries)
    return ", ".join(" or ".join(f"`{name}`" for name in names) for names in drawn)


if __name__ == "__main__":
    PAGE.write_text(re.sub(rf"{re.escape(HEADER)}\n(\|.*\n)*", lambda _: table(), PAGE.read_text()))
