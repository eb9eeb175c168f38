# Submits each solve as one SLURM job, to the default partition. See docs/using/cluster.md.
# To change it, copy it with `spanlife init DIR --profile slurm`.
executor: slurm
jobs: 100 # The most jobs in the queue at once.
local-cores: 2 # For collecting, fitting and reporting, which stay on the login node.
retries: 2 # Each asks for twice the time and half as much memory again.
keep-going: true
scheduler: greedy
latency-wait: 60 # Seconds for a node's files to show on the login node.

# All but Snakemake's cache, which is in a home folder that jobs may be unable to write.
shared-fs-usage: [input-output, persistence, software-deployment, sources, storage-local-copies]

# Seconds between looks at the queue. While nothing happens, they grow to six times as many.
slurm-init-seconds-before-status-checks: 10
slurm-status-command: squeue

# default-resources:
#   slurm_partition: compute
#   slurm_account: bridges
#   slurm_cluster: north
# slurm-qos: normal
