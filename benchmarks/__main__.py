"""`python -m benchmarks [NAME ...]` runs the named benchmarks, or all of them."""

import os
import sys
from importlib import import_module

NAMES = (
    "descent",
    "lloyd",
    "papers",
    "paper_causes",
    "overhead",
    "beside_release",
    "comparison",
    "decomposition",
    "quality",
    "large_medians",
    "rivals",
    "proofs",
    "questions",
    "networks",
    "roads",
    "forms",
    "samples",
    "page",
    "scale",
    "wide_means",
    "wide_medoids",
    "threads",
    "shapes",
    "capacities",
    "depots",
    "capacitated_location",
    "kazakovtsev",
    "landscape",
    "sweeps",
    "studies",
    "verdicts",
    "driver",
    "reading",
)

# Every peer gets one core, and the best BLAS kernels for it.
for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "RAYON_NUM_THREADS"):
    os.environ[variable] = "1"
for variable in ("OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE"):
    os.environ.pop(variable, None)

if strays := [name for name in sys.argv[1:] if name not in NAMES]:
    sys.exit(f"unknown benchmark '{strays[0]}'. Choose from: {', '.join(NAMES)}")
if not os.environ.get("LOCANT_DATA"):
    sys.exit("the benchmarks need their files: set LOCANT_DATA to the folder")
for name in sys.argv[1:] or NAMES:
    benchmark = import_module(f"benchmarks.{name}")
    print(f"\n## {name}: {benchmark.__doc__}\n", flush=True)
    benchmark.main()
