"""Which of a key's values holds, where an experiment's files give several.

The order is Hydra's: `hydra.sweeper.params`, then each file before those that it inherits from.
Within a file, a row of the grid comes before the grid around it, and that before the top level.
"""

from collections.abc import Collection, Iterator, Mapping
from itertools import product
from typing import Any, NamedTuple

from locant.conf.keys import ALIASES, OF_EXPERIMENTS
from locant.instances.errors import InputError
from locant.plan.blocks import Block, axis_of
from locant.plan.grammar import Names, spelled
from locant.plan.groups import Config, Place, dotted, leaves
from locant.plan.values import Lacking

_PARAMS = ("hydra", "sweeper", "params")
_FOLDERS = {True: ("hydra", "sweep", "dir"), False: ("hydra", "run", "dir")}  # by `sweeping`
_MOST_SHOWN = 5  # values of an axis


class _Given(NamedTuple):
    """A key's values in one place."""

    values: list[Any]
    place: Place
    setters: list[int]  # the layers that have set it; the last one's values are these
    depth: int = 0  # the lists of rows around it


def top_level(config: Config) -> dict[str, Any]:
    """By key. Of two spellings, such as `budget.seconds` and `budget: {seconds}`, the later."""
    return {key: given.values[0] for key, given in _top_level(config)}


class Experiment:
    """What its files ask for, and `notes` on what they ask in vain."""

    def __init__(
        self, config: Config, names: Names, sweeping: bool, given: Collection[str]
    ) -> None:
        """The keys that the command line has `given` beat all of these, so they need no note."""
        self._config, self._names, self._given = config, names, given
        self._unused = dict(leaves({"hydra": config.tree.get("hydra") or {}}))
        self._top = {k.removesuffix("._name_"): own for k, own in _top_level(config)}
        self.notes: dict[str, None] = {}
        self._weigh_spellings()
        rows = [self._under_top(row) for row in self._read(config.tree["grid"], ("grid",), "", 0)]
        self.blocks: list[Block] = [{key: own.values for key, own in row.items()} for row in rows]
        self.params = self._params(rows) if sweeping else {}
        self.out = self._folder(sweeping)
        self._weigh_top_level(rows)
        unused = [*map(dotted, self._unused), *(own for one in config.layers for own in one.unused)]
        if unused:
            self.notes[f"of Hydra's own settings, these are not used: {', '.join(unused)}"] = None

    def _read(self, grid: Any, place: Place, prefix: str, depth: int) -> list[dict[str, _Given]]:
        """A mapping is a product of its entries, and a list of mappings is a union."""
        if grid is None:
            return [{}]
        if isinstance(grid, list):
            return [row for part in grid for row in self._read(part, place, prefix, depth + 1)]
        if not isinstance(grid, Mapping):
            what = grid.reason if isinstance(grid, Lacking) else repr(grid)
            raise InputError(f"a grid is a mapping or a list of them, not {what}")
        factors = []
        for name, value in grid.items():
            key, own = _key(f"{prefix}{name}"), (*place, name)
            if isinstance(value, Mapping) and not key.startswith("solver."):
                factors.append(self._read(value, own, f"{key}.", depth))
            elif isinstance(value, list) and any(isinstance(item, Mapping) for item in value):
                factors.append(self._read(value, own, prefix, depth))
            else:
                values, setters = axis_of(key, value, self._names), self._config.setters_of(own)
                factors.append([{key: _Given(values, own, setters, depth)}])
        return [self._joined(parts) for parts in product(*factors)]

    def _joined(self, parts: tuple[dict[str, _Given], ...]) -> dict[str, _Given]:
        """Files merge first, so a value stands where the one stood that it has replaced."""
        row: dict[str, _Given] = {}
        for key, given in (entry for part in parts for entry in part.items()):
            both = (row.get(key, given), given)
            loser, row[key] = sorted(both, key=lambda own: (own.setters[0], own.depth))
            self._lost(key, loser, row[key])
        return row

    def _under_top(self, row: dict[str, _Given]) -> dict[str, _Given]:
        """Without the axes that a later file's top level replaces."""
        beaten = {
            key
            for key, own in row.items()
            if key in self._top and self._top[key].setters[-1] > own.setters[-1]
        }
        for key in sorted(beaten):
            self._lost(key, row[key], self._top[key])
        if "solver" in beaten and self._top["solver"].values[0] not in row["solver"].values:
            since = self._top["solver"].setters[-1]  # earlier settings were for the row's own
            beaten |= {
                k for k, own in row.items() if k[:7] == "solver." and own.setters[-1] < since
            }
        return {key: own for key, own in row.items() if key not in beaten}

    def _params(self, rows: list[dict[str, _Given]]) -> Block:
        params = {}
        for place in [place for place in self._unused if place[:3] == _PARAMS != place]:
            key, value = _key(dotted(place[3:])), self._unused.pop(place)
            own = _Given(axis_of(key, value, self._names), place, self._config.setters_of(place))
            for other in (one[key] for one in (self._top, *rows) if key in one):
                self._lost(key, other, own)
            params[key] = own.values
        return params

    def _folder(self, sweeping: bool) -> str | None:
        """Hydra's, unless `out` is as late. One of its two serves where the other is not set."""
        places = [_FOLDERS[sweeping], _FOLDERS[not sweeping]]
        place = next((place for place in places if self._unused.get(place) is not None), None)
        if place is None:
            return None
        own = _Given([self._unused.pop(place)], place, self._config.setters_of(place))
        if isinstance(lacking := own.values[0], Lacking):
            self.notes[f"{dotted(place)} is not used, as it has no value: {lacking.reason}"] = None
            return None
        out = self._top["out"]
        if out.values != [None] and out.setters[-1] >= own.setters[-1]:
            self._lost("out", own, out)
            return None
        return str(own.values[0])

    def _weigh_spellings(self) -> None:
        for key, own in _top_level(self._config):
            if (last := self._top.get(key, own)).setters[-1] == own.setters[-1]:
                self._lost(key, own, last)

    def _weigh_top_level(self, rows: list[dict[str, _Given]]) -> None:
        """A value there serves the rows that have none, and interpolations."""
        written = repr([layer.tree for layer in self._config.layers])
        for key, own in self._top.items():
            if rows and all(key in row for row in rows) and f"${{{key}}}" not in written:
                self._lost(key, own, rows[0][key])

    def _lost(self, key: str, loser: _Given, winner: _Given) -> None:
        by_default = not loser.setters[-1] or loser.values in ([None], [False])
        lacking = any(isinstance(value, Lacking) for value in (*loser.values, *winner.values))
        is_config = self._config.layers[loser.setters[-1]].name == "config"
        if (
            loser.values == winner.values
            or by_default
            or lacking
            or is_config
            or key in self._given
        ):
            return
        text = f"{self._told(key, winner)} holds, and {self._told(key, loser)} gives way to it"
        self.notes[text] = None

    def _told(self, key: str, given: _Given) -> str:
        values = [spelled(key, value) for value in given.values[: _MOST_SHOWN + 1]]
        shown = ",".join(values[:_MOST_SHOWN]) + ",..." * (len(values) > _MOST_SHOWN)
        where = "the top level"
        if given.place[0] == "hydra":
            where = dotted(given.place[:3])
        elif given.place[0] == "grid":
            where = "a row of the grid" if given.depth else "the grid"
        return f"{key}={shown} from {where} of {self._config.layers[given.setters[-1]].name}"


def _top_level(config: Config) -> Iterator[tuple[str, _Given]]:
    """The earliest first."""
    tree = {k: v for k, v in config.tree.items() if k not in (*OF_EXPERIMENTS, "hydra")}
    found = [_Given([value], place, config.setters_of(place)) for place, value in leaves(tree)]
    for given in sorted(found, key=lambda own: own.setters[-1]):
        yield _key(dotted(given.place)), given


def _key(name: str) -> str:
    return ALIASES.get(name := name.lstrip("+"), name)
