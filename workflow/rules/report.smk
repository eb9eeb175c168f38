# The page of a study of any kind.


rule report:
    """Write the self-contained report."""
    input:
        tables_of,
    output:
        report("{at}report.html", caption="../report/report.rst", category="Reports"),
    log:
        "{at}logs/report.log",
    benchmark:
        "{at}logs/report.benchmark.tsv"
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=1000,
    params:
        step="report",
    shell:
        STEP
