"""A capacitated relaxation that is tightened by residual capacity cuts.

Without them a town that needs two and a half centers gets just that, and the bound may be a tenth
too low. `kernels/residual_cuts.py` has the formulas.
"""

import numpy as np

from locant.instances.model import Array
from locant.solvers.core.clock import check_time, seconds_left, slices
from locant.solvers.core.context import Context
from locant.solvers.core.landmarks import places_of
from locant.solvers.core.layout import Layout
from locant.solvers.core.nearest import nearest
from locant.solvers.kernels.primal_dual import NO_CUTS, refine_savings
from locant.solvers.kernels.residual_cuts import ATOM, CUT, Cuts
from locant.solvers.lagrangian.lagrangian_params import ASCENT, CUTTING
from locant.solvers.lagrangian.relaxation import Relaxation, WorkingSet
from locant.solvers.lagrangian.separation import needs_of, violated_sets
from locant.solvers.local.swapping import Swapping

SINGLE_ROUNDING = 1e-6  # of Σ Λ: the pairs' costs and the cuts' charges are in single precision


class CutRelaxation(Relaxation):
    """Once it has been `cut`, its reduced costs can fix no site."""

    def __init__(self, layout: Layout, start: Swapping, whole: bool = True) -> None:
        super().__init__(layout, start, whole)
        assert layout.limits is not None
        self._unit = float(layout.limits.capacity.max()) or 1.0
        self._demand, self._cutting = layout.limits.demand / self._unit, False
        self._rates, self.adaptive = CUTTING.rates, True
        self._cut, self._sets = np.zeros(0, CUT), np.zeros((0, len(self._demand)), np.bool_)
        self._inside = np.zeros((len(self.opening), 0), np.float32)
        self._add(self._sets)

    @staticmethod
    def suits(layout: Layout) -> bool:
        """The cuts count centers of the largest capacity, for demand that must all be served."""
        limits = layout.limits
        assert limits is not None
        alike = limits.capacity.mean() > CUTTING.alike * limits.capacity.max()
        return bool(
            alike and limits.unserved == np.inf and limits.capacity.max() < limits.demand.sum()
        )

    def cut(
        self, steps: tuple[float, float], pairs: float, enough: float, context: Context
    ) -> None:
        """Add cuts after each stage. The `steps` fall until the `pairs` or the time are used up."""
        self._cutting, left = True, seconds_left(context)
        try:
            size = len(self.working_set(ASCENT.margin * steps[0], context).pairs.point)
            count = int(np.clip(pairs / (size + CUTTING.overhead), *CUTTING.stages))
            for number in range(0, count, 2):
                done = max(number / count, 1 - seconds_left(context) / left if context.timed else 0)
                for _ in range(2):
                    self.stage(steps[0] * (steps[1] / steps[0]) ** done, context)
                if self.evaluate(self.mean_multipliers, context) >= enough:
                    return
                if self.latest < CUTTING.diverging * self.bound:
                    self._rates = (
                        self._rates[0],
                        max(self._rates[1] * CUTTING.damping, CUTTING.least_rate),
                    )
        finally:
            self._cutting = False

    def follow_part(self, part: Relaxation, context: Context) -> None:
        if isinstance(part, CutRelaxation) and len(part._cut):
            self._add(part._sets[:, self.groups_in(part.layout, context)])
            for name in ("price", "mean_price"):
                self._cut[name] = part._cut["mean_price"]
            sites = places_of(self.layout)[1]
            homes = nearest(sites[part.layout.site_ids], sites, 1, context)[:, 0]
            self._inside[:] = part._inside[homes]
        super().follow_part(part, context)

    def stage(self, step_size: float, context: Context) -> WorkingSet:
        working = super().stage(step_size, context)
        cuts, unit = working.state.cuts, working.pairs.unit
        if len(cuts.cut):
            self._inside[working.sites] = cuts.inside
            for name in ("price", "mean_price"):
                self._cut[name] = unit * cuts.cut[name]
        if self._cutting:
            self._separate(working, context)
        return working

    def core(self, size: int) -> Array:
        return super().core(int(size * CUTTING.core_share) if self._cutting else size)

    def working_set(self, margin: float, context: Context) -> WorkingSet:
        working = super().working_set(margin * (CUTTING.widening if self._cutting else 1), context)
        if not (self._cutting or len(self._cut)):
            return working
        cuts = self._cuts(working.sites, "price", working.pairs.unit)
        flow = np.zeros(len(working.pairs.point) * self._cutting, np.float32)
        return working._replace(state=working.state._replace(cuts=cuts._replace(flow=flow)))

    def evaluate(self, multipliers: Array, context: Context) -> float:
        """At the mean π. Only the sites that may be among the best are priced with the cuts."""
        if not self._cut["mean_price"].any():
            return super().evaluate(multipliers, context)
        layout, every = self.layout, np.arange(len(self.opening))
        assert layout.limits is not None
        opening = layout.limits.opening
        savings = -self.pricing.price(multipliers, every, context)[0]
        level = 0.0 if layout.cost_function.free else self.cardinality
        enough = opening + level - CUTTING.margin * abs(level + opening @ self.opening / layout.p)
        hopeful = np.flatnonzero((savings > enough) | (self.opening > 0))
        for some in np.array_split(hopeful, len(hopeful) // CUTTING.sites_at_once + 1):
            pairs = self.pricing.price(multipliers, some, context, listing=True)[1]
            cuts, own = self._cuts(some, "mean_price", pairs.unit), savings[some] / pairs.unit
            arrays = (
                multipliers / pairs.unit,
                layout.limits.capacity[some],
                enough[some] / pairs.unit,
            )
            served = np.empty(len(multipliers), np.float32)
            for first, last in slices(len(some), 20 * len(pairs.point) // (len(some) + 1), context):
                refine_savings(
                    pairs,
                    cuts,
                    self.pricing.knapsack,
                    *arrays,
                    served,
                    own,
                    CUTTING.refinements,
                    first,
                    last,
                )
            savings[some], self._inside[some] = own * pairs.unit, cuts.inside
        cut = self._cut
        offset = cut["mean_price"] @ ((cut["centers"] - 1) * (1 - cut["rest"]))
        self.reduced_costs = opening - savings
        self._note(multipliers, self.reduced_costs, offset + SINGLE_ROUNDING * multipliers.sum())
        return self.bound

    def _cuts(self, sites: Array, price: str, unit: float) -> Cuts:
        cut, inside, c = self._cut.copy(), self._inside[sites], len(self._cut)
        cut["price"] = cut["mean_price"] = cut[price] / unit
        cut["scale"] /= unit
        atom = np.zeros(len(self._member), ATOM)
        atom["charge"] = -1.0
        indices = (np.empty(len(atom), np.uint32), np.empty(len(self._demand) + 1, np.uint32))
        arrays = (self._member, self._atom_of, inside, np.empty_like(inside), NO_CUTS.flow, atom)
        charge, load = np.empty((2, c), np.float32)
        return Cuts(self._unit, cut, *arrays, *indices, charge, load, *self._rates)

    def _separate(self, working: WorkingSet, context: Context) -> None:
        """Drop the cuts that have no price, and add those that the mean solution breaks most."""
        check_time(context)
        pairs, flow = working.pairs, working.state.cuts.flow
        owners, used = np.repeat(np.arange(len(working.sites)), np.diff(pairs.start)), flow > 0
        kept = self._cut["mean_price"] > CUTTING.idle * self._cut["scale"]
        self._cut, self._sets = self._cut[kept], self._sets[kept]
        self._inside = self._inside[:, kept]
        count = min(CUTTING.new_cuts, CUTTING.most_cuts - len(self._cut))
        opening = working.state.mean_opening / (ASCENT.steps * (ASCENT.steps + 1) / 2)
        flows = (owners[used], pairs.point[used], flow[used])
        self._add(violated_sets(*flows, opening, self._demand, self._sets, context.rng)[:count])

    def _add(self, sets: Array) -> None:
        new = np.zeros(len(sets), CUT)
        new["centers"], new["rest"] = needs_of(sets @ self._demand)
        new["scale"] = sets @ self.scale / (new["centers"] - 1 + new["rest"]).clip(1e-9)
        self._cut, self._sets = np.append(self._cut, new), np.vstack([self._sets, sets])
        self._inside = np.ascontiguousarray(np.pad(self._inside, ((0, 0), (0, len(sets)))))
        keys = np.ascontiguousarray(
            np.packbits(np.vstack([self._sets, self._demand < 0]), axis=0).T
        )
        _, first, atom_of = np.unique(keys.view(f"V{keys.shape[1]}"), True, True)
        self._member = np.ascontiguousarray(self._sets[:, first].T, np.float32)
        self._atom_of = atom_of.ravel().astype(np.uint32)
        masses = np.bincount(self._atom_of, self._demand)
        depths = (masses * self._member.sum(axis=1)) @ self._member
        self._cut["crowd"] = self._cut["centers"] * (depths / (masses @ self._member + 1e-9)).clip(
            1
        )
