"""A program written against release 0.2.0: the commands, keys and names that it added.

It runs in a copy of `study`. It passes on that release, and is never edited to suit a later one.
"""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np

import locant


def command(line):
    done = subprocess.run([sys.executable, "-m", "locant", *line.split()], capture_output=True)
    assert done.returncode == 0, done.stderr
    return done.stdout.decode()


def greedy(instance, context, tries: int = 3):
    tools = locant.Toolkit(instance, context)
    best = min((tools.start() for _ in range(tries)), key=tools.cost)
    context.record(first=tools.cost(best))
    return tools.alternate(tools.allocate(best).center_index)


# Commands
Path("known.csv").write_text("instance,p,problem,value\nm20,2,pmedian,500\n")
assert "not running" in command("status results")
assert "made 3 starts" in command("logs results")
sql = "SELECT DISTINCT mood FROM runs WHERE solver = 'restarts'"
asked = [sys.executable, "-m", "locant", "query", "results", sql, "--format", "json"]
assert json.loads(subprocess.check_output(asked)) == [{"mood": "calm"}]
command("report results method=restarts,lss case=m* best_known=known.csv --export")
assert Path("results/report/table.tex").exists()
command("solve homes.csv network=roads.csv p=2 out=answer")
assert {"answer.html", "map.png", "centers.csv"} <= {file.name for file in Path("answer").iterdir()}
search = "solver=restarts solver.starts=interval(1,4) tune.trials=3 tune.parallel=2 tune.seed=1"
command(f"tune -cd conf instance=maps p=3 {search} tune.test=maps/m40.txt tune.name=best out=tuned")
assert Path("conf/solver/best.yaml").exists()

# solve
found = locant.solve("homes.csv", 1, costs="trips.csv", unreachable=9999)
assert found.objective == found.lower_bound == 57
keys = {"missing": "skip", "crs": "EPSG:27700", "units": "km", "columns": {"weight": "sales"}}
found = locant.solve("shops.csv", candidates="depots.csv", solver="exact", **keys)
assert found.parts["opening"] == 19
assert abs(sum(found.parts.values()) - found.objective) < 1e-9
found = locant.solve([0, 1, 5, 9], 1, problem="maxcover", radius=1, weights=[1, 1, 1, 3])
assert (found.objective, found.coverage) == (3, 0.5)
assert locant.solve([0, 1, 5, 9], 2, problem="pcenter", threads="auto").objective == 4
pairs = [[0, 0], [0, 1], [9, 9], [9, 8]]
found = locant.solve(pairs, 2, problem="kmeans", metric="sqeuclidean")
assert found.predict([[1, 1]])[0] == found.labels[0]
assert np.mean(found.silhouette(pairs)) > 0.8
rows = np.eye(32, dtype=np.float32)[np.arange(60) % 3]
assert locant.solve(rows, 3, problem="kmeans", metric="cosine").objective < 1e-9
assert locant.solve(rows, 3, metric="jaccard").objective == 0
model = locant.LocationClustering(2, threads=1, random_state=0).fit([[0], [1], [2], [50]])
assert (model.inertia_, model.score([[3]])) == (2, -2)

# One's own solver
instance = locant.Instance(points=np.arange(9.0), problem="pmedian", metric="euclidean", p=1)
assert locant.solve(instance, solver=greedy, settings={"tries": 2}).objective == 20
grid = {"instance": "maps", "p": 3, "solver": [greedy, "lss"], "seed": range(2), "workers": 1}
assert locant.sweep(grid, out="more").runs.collect()["first"].count() == 6

# Results
results = locant.load("results", "more", best_known="known.csv")
assert results.flows.collect().columns[:2] == ["run_id", "point"]
assert results.logs.collect().height == 12
own = results.select(method=["greedy", "lss"], case=["m*"])
assert set(own.runs.collect()["solver"]) == {"greedy", "lss"}
assert locant.load("more").plot("anytime").axes
columns = {"code", "threads", "solver_starts", "worst", "mood", "cpu_seconds"}
assert columns <= set(results.runs.collect_schema())

print("all is as it was")
