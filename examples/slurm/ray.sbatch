#!/bin/bash
# One sweep on a Ray cluster made of the job's nodes. With locant's environment active:
#
#   sbatch --nodes=4 --cpus-per-task=32 --mem=64G ray.sbatch +experiment=pan_zhu out=pan_zhu
#
# If the job is cancelled or runs out of time, the same command does the rest.

#SBATCH --job-name=locant
#SBATCH --nodes=2
#SBATCH --ntasks-per-node=1
#SBATCH --cpus-per-task=4
set -euo pipefail

# Whoever can reach Ray's ports and has the token can run code as you.
RAY_AUTH_TOKEN=$(python -c 'import secrets; print(secrets.token_hex(32))')
export RAY_AUTH_TOKEN RAY_AUTH_MODE=token RAY_USAGE_STATS_ENABLED=0
export RAY_worker_niceness=0 # or any other busy process takes a worker's core
export RAY_GRACEFUL_SHUTDOWN_DRAIN_TIMEOUT_S=0 # or the nodes outlast the sweep by 30 s

# Ray would count the whole machine's cores and memory. Of the job's memory, runs get 60% and the
# object store 20%; the rest is for Ray itself and the driver. A job with no limit has it all.
cpus=$SLURM_CPUS_PER_TASK
bytes=$((${SLURM_MEM_PER_NODE:-$((${SLURM_MEM_PER_CPU:-0} * cpus))} * 1024 * 1024))
node=(ray start --block --num-cpus="$cpus")
if ((bytes)); then
    node+=(--memory=$((bytes * 3 / 5)) --object-store-memory=$((bytes / 5)))
fi
# Port 0 is any free one, so jobs can share a machine.
node+=(--min-worker-port=0 --max-worker-port=0 --dashboard-agent-listen-port=0)

# A head asks cloud-metadata addresses where it is, unless its proxy is a closed port. Solvers on
# its node inherit that proxy.
logs=$(mktemp -d /tmp/ray.XXXXXX)
http_proxy=http://127.0.0.1:9 no_proxy=127.0.0.1,localhost \
    srun -N 1 -n 1 -c "$cpus" -w "$SLURMD_NODENAME" \
    "${node[@]}" --head --port=0 --include-dashboard=false --temp-dir="$logs" >/dev/null &
until [ -s "$logs/ray_current_cluster" ]; do
    kill -0 $! 2>/dev/null || { echo "Ray's head did not start" >&2; exit 1; }
    sleep 0.2
done
address=$(<"$logs/ray_current_cluster")

if ((others = SLURM_JOB_NUM_NODES - 1)); then
    srun -N "$others" -n "$others" -c "$cpus" -x "$SLURMD_NODENAME" \
        "${node[@]}" --address="$address" >/dev/null &
    timeout 600 python -c "
import time, ray
ray.init('$address', logging_level='error')
while len(ray.nodes()) < $SLURM_JOB_NUM_NODES:
    time.sleep(0.2)" || { echo "Not all of Ray's nodes joined" >&2; exit 1; }
fi

# With exec, the sweep gets the job's signals and gives it its status. Slurm then ends the nodes,
# which srun reports as an error even if all went well.
exec locant sweep "$@" ray.address="$address"
