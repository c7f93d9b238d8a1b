"""It stands for any executable, and knows nothing of locant.

    program.py POINTS P SEED SECONDS

It prints a line of sites whenever it has found better ones.
"""

import math
import random
import sys
import time

path, p, seed, seconds = sys.argv[1:]
with open(path) as file:
    points = [tuple(map(float, line.split())) for line in file]
random.seed(seed)
least, draws, ends = math.inf, 0, time.monotonic() + float(seconds)
while not draws or time.monotonic() < ends:
    sites, draws = random.sample(range(len(points)), int(p)), draws + 1
    cost = sum(min(math.dist(point, points[site]) for site in sites) for point in points)
    if cost < least:
        least = cost
        print(*sites, flush=True)
print(f"{draws} draws", file=sys.stderr)
