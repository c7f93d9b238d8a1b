# For programs that compose locant's config with their own Hydra, and for users to copy.
# scripts/write_keys.py makes it from keys.py.
defaults:
  - _self_
  - problem: null
  - solver: auto

instance: null
problem: null
metric: null
p: null
seed: 0
initial: null
capacity: null
min_load: null
balanced: false
split: false
opening_cost: null
max_distance: null
unserved_cost: null
radius: null
coverage: null
candidates: null
fixed: null
scale: null
sheet: null
encoding: null
costs: null
network: null
travel: null
unreachable: null
missing: null
read_as: null
crs: null
units: null
detour: null
columns: {}
budget:
  seconds: null
  iterations: null
  target: null
  memory: null
workers: null
threads: null
strict: false
fail_fast: false
stale: null
best_known: null
out: null
shard: null
ray:
  address: null
  cpus: null
  max_cpus: null
description: null
grid: null
paper: null
