# The jobs for CalculiX. Each folder is named after the content of its task.json.


rule sweep:
    """Move the train across the bridge to find ALC's critical position."""
    output:
        "sweeps/{name}/result.json",
    log:
        "sweeps/{name}/job.log",
    benchmark:
        "sweeps/{name}/benchmark.tsv"
    priority: 2
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **entry.site(),
        mem_mb=memory_of("sweeps"),
        runtime=minutes_of("sweeps"),
    params:
        modules=entry.load_modules(),
    shell:
        TASK


rule frequencies:
    """Find each span's frequency at one age."""
    output:
        "frequencies/{name}/result.json",
    log:
        "frequencies/{name}/job.log",
    benchmark:
        "frequencies/{name}/benchmark.tsv"
    priority: 1
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **entry.site(),
        mem_mb=memory_of("frequencies"),
        runtime=minutes_of("frequencies"),
    params:
        modules=entry.load_modules(),
    shell:
        TASK


rule solve:
    """Push one realisation, at one age, under one load configuration."""
    input:
        sweep_of,
    output:
        "solves/{name}/result.json",
    log:
        "solves/{name}/job.log",
    benchmark:
        "solves/{name}/benchmark.tsv"
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **entry.site(),
        mem_mb=memory_of("solves"),
        runtime=minutes_of("solves"),
    params:
        modules=entry.load_modules(),
    shell:
        TASK
