#!/bin/bash
# One sweep as a job array, whose tasks start whenever Slurm has room. Each does a fixed share of
# the runs, and all write to one folder on a shared disk. With locant's environment active:
#
#   sbatch --mem=8G array.sbatch +experiment=pan_zhu out=pan_zhu
#   locant status pan_zhu
#
# If a task is cancelled or runs out of time, submit it again, and it does the rest of its share:
#
#   sbatch --array=3 --mem=8G array.sbatch +experiment=pan_zhu out=pan_zhu

#SBATCH --job-name=locant
#SBATCH --cpus-per-task=4
#SBATCH --array=0-7
# Change this with --array above. Slurm's own count would be 1 for a task that is submitted alone.
shards=8

# With exec, the sweep gets the job's signals and gives it its status.
exec locant sweep "$@" shard="$SLURM_ARRAY_TASK_ID/$shards"
