# Runs the jobs on this machine, one to a core.
cores: all
retries: 1
keep-going: true
scheduler: greedy
# Every output is renamed into place before its job ends, so there is nothing to wait for.
latency-wait: 1
