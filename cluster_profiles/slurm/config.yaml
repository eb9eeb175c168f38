# Submits each solve as one SLURM job, to the default partition. See docs/cluster.md.
# To change it, copy it with `spanlife init DIR --profile slurm`.
executor: slurm
jobs: 100 # The most jobs in the queue at once.
local-cores: 2 # For collecting, fitting and reporting, which stay on the login node.
retries: 2 # Each asks for twice the time and half as much memory again.
keep-going: true
scheduler: greedy
latency-wait: 60 # Seconds for a node's files to show on the login node.

# sacct needs accounting, and can miss a cancelled job.
slurm-status-command: squeue
slurm-init-seconds-before-status-checks: 10
seconds-between-status-checks: 10

# default-resources:
#   slurm_partition: compute
#   slurm_account: bridges
# slurm-qos: normal
