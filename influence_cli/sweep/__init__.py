"""From a spec to a result: work units, workers, saved pieces, shards and SLURM."""
