"""CLS, LOPT and DEC."""

import itertools

import numpy as np
import pytest
from cases import KINDS, center_costs, close_to, new_context, random_instance

import locant
from locant.instances.catalogue.generators import uniform
from locant.solvers.core.apportionment import Apportionment
from locant.solvers.core.budget import UNLIMITED
from locant.solvers.core.decoding import to_solution
from locant.solvers.kernels import jumps
from locant.solvers.kernels.region_choice import PROGRESS, choose_regions
from locant.solvers.local.alternation import first_clustering


def test_the_dynamic_program_agrees_with_enumeration():
    for seed in range(50):
        rng = np.random.default_rng(seed)
        costs = [
            {int(count): rng.random() for count in rng.choice(7, rng.integers(1, 5), replace=False)}
            for _ in range(rng.integers(1, 5))
        ]
        best = {}
        for counts in itertools.product(*costs):
            cost = sum(known[count] for known, count in zip(costs, counts, strict=True))
            best[sum(counts)] = min(cost, best.get(sum(counts), np.inf))
        apportionment = Apportionment(costs)
        assert (apportionment.least, apportionment.most) == (min(best), max(best))
        for total, cost in best.items():
            counts = apportionment.counts(total)
            assert sum(counts) == total
            assert sum(map(dict.get, costs, counts)) == close_to(cost)
            assert apportionment.cost[total - apportionment.least] == close_to(cost)


@pytest.mark.parametrize(("problem", "metric"), KINDS)
@pytest.mark.parametrize(("rule", "strength"), [(jumps.CANDIDATE_LIST, 1), (jumps.SHAKING, 3)])
def test_the_running_cost_stays_true_through_jumps_and_their_undoing(
    problem, metric, rule, strength
):
    for seed in range(6):
        instance = random_instance(seed, problem, metric, n=400, p=[5, 40, 130][seed % 3])
        context = new_context(seed)
        clustering = first_clustering(instance, context)
        search = jumps.new_jumps(clustering.clusters, context.rng, rule, UNLIMITED, 200, strength)
        for _ in range(8):
            before = clustering.cost
            jumps.search(*clustering.state, search, 3000)
            jumps.search(*clustering.state, search, 0)  # ends a trial that was cut short
            solution = to_solution(instance, clustering.layout, clustering.placement())
            recomputed = center_costs(instance, solution).min(axis=1).sum()
            assert clustering.clusters.totals["cost"][0] == close_to(recomputed, instance)
            assert clustering.cost == close_to(recomputed, instance)
            assert clustering.cost <= before * (1 + 1e-12)


def test_a_jump_costs_its_neighbourhood_and_not_the_instance():
    def work_of_a_jump(n):
        instance = random_instance(2, "weber", "haversine", n=n, p=n // 10, plain=True)
        clustering = first_clustering(instance, new_context())
        before = clustering.clusters.totals["work"][0]
        search = jumps.new_jumps(clustering.clusters, new_context().rng, jumps.SHAKING, 300, 300)
        jumps.search(*clustering.state, search, 10**12)
        return clustering.clusters.totals["work"][0] - before

    assert work_of_a_jump(40_000) < 2 * work_of_a_jump(2_000)


def test_a_region_is_a_center_and_its_nearest_and_regions_share_none():
    instance = uniform(3000).pose("weber", "euclidean", 300)
    clustering = first_clustering(instance, new_context())
    regions, owner = np.empty((50, 6), np.int64), np.full(300, -1)
    progress = np.zeros(1, PROGRESS)
    while not choose_regions(*clustering.state, np.arange(300), regions, owner, progress, 500):
        pass
    regions = regions[: progress["regions"][0]]
    assert len(regions) > 20
    assert len(set(regions.ravel())) == regions.size
    positions = clustering.centers.position
    for region in regions:
        order = np.linalg.norm(positions - positions[region[0]], axis=1).argsort()
        assert region.tolist() == order[:6].tolist()


@pytest.mark.parametrize("problem", ["pmedian", "kmeans", "weber", "kmedians"])
def test_each_stage_improves_on_the_last(problem):
    def cost(solver, **settings):
        return locant.solve(
            "uniform_800", 80, problem=problem, solver=solver, settings=settings
        ).objective

    assert cost("dec_lopt") < cost("dec", v=200) < cost("alt", starts=1)
    assert cost("lopt") < cost("cls", q=100) < cost("alt", starts=1)


def test_dec_gives_a_large_instances_dense_parts_their_share_of_centers():
    """An even share for each part is far too few for the town, and too many for the country."""
    rng = np.random.default_rng(0)
    points = np.concatenate([rng.normal(500, 30, (18_000, 2)), rng.uniform(0, 1000, (4_000, 2))])

    def cost(solver, **settings):
        return locant.solve(
            points, 2500, problem="weber", solver=solver, settings=settings
        ).objective

    assert cost("dec") < 1.08 * cost("dec_lopt", v=50, s=10)


def test_settings_beyond_p_are_clipped_and_others_refused():
    solution = locant.solve("uniform_60", 4, solver="dec_lopt", settings={"r": 99, "t": 99})
    assert len(solution.centers) == 4
    with pytest.raises(locant.InputError, match=r"solver\.r must be at least 1"):
        locant.solve("uniform_60", 4, solver="lopt", settings={"r": 0})


def test_an_opening_cost_finds_the_number_of_clear_clusters(main):
    rng = np.random.default_rng(0)
    points = np.repeat(100.0 * np.indices((4, 3)).reshape(2, -1).T, 30, axis=0)
    np.savetxt("a.txt", points + rng.normal(size=points.shape))
    keys = ("problem=weber", "solver=dec", "solver.opening_cost=100", "out=a")
    assert "with opening costs" in main("solve", "a.txt", *keys).out
    results = locant.load("a")
    assert results.runs.collect()["p"].item() == 12
    totals = {
        p: cost + 100 * p for p, cost in results.curves.select("p", "objective").collect().rows()
    }
    assert min(totals) < min(totals, key=totals.get) == 12 < max(totals)


def test_lopt_starts_from_a_stored_solution_a_file_or_an_array(main):
    keys = ("solve", "uniform_300", "p=30", "problem=weber")
    main(*keys, "solver=cls", "solver.q=300", "out=a")
    stored = locant.load("a").runs.join(locant.load("a").solutions, "run_id").collect()
    np.savetxt("centers.txt", stored["centers"].item().to_list())
    for out, initial in (("b", "a"), ("c", "centers.txt"), ("d", f"a:{stored['run_id'][0][:6]}")):
        main(*keys, "solver=lopt", f"initial={initial}", f"out={out}")
        first = locant.load(out).traces.collect()["objective"][0]
        assert first == close_to(stored["objective"].item())
    assert (
        "there are 30 centers, and p=9"
        in main(*keys, "p=9", "solver=lopt", "initial=centers.txt", status=2).err
    )
    assert "dec does not take `initial`" in main(*keys, "solver=dec", "initial=a", status=2).err
    kept = locant.solve([0, 1, 2, 50], 2, solver="lopt", initial=[[49.0], [1.2]])
    assert kept.center_index.tolist() == [3, 1]
