"""A program written against release 0.2.0, which uses what that added to `solve`.

It runs in a copy of `study`. It passes on that release, and is never edited to suit a later one.
"""

import locant

found = locant.solve("homes.csv", 2, network="roads.csv", radius=3, threads=1)
assert (found.objective, found.parts, found.coverage) == (14, {"transport": 14}, 1)
assert found.center_index[found.predict(["B", "C"])].tolist() == [0, 3]
assert found.center_coverage.tolist() == [1, 1]
assert found.plot().axes

keys = {"network": "roads.osm", "travel": "walk", "columns": {"node": False}, "units": "km"}
found = locant.solve("homes.csv", problem="setcover", radius=2.5, coverage=1, **keys)
assert found.objective == found.lower_bound == 2

found = locant.solve([0, 1, 9], opening_cost=2, unserved_cost=1.5, max_distance=5, detour=1)
assert (found.objective, found.labels.tolist()[2]) == (4.5, -1)

found = locant.solve([0, 1, 5], 2, demands=[7, 1, 1], capacity=5, split=True)
assert len(found.flows.point) == len(found.flows.center) == len(found.flows.share) == 4

print("all is as it was")
