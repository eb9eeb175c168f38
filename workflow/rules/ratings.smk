# From a bridge's solves to its ratings.

if KIND in ("rating", "route"):
    from spanlife.rating.decisions import fitting

    rule collect:
        """Gather the solves, failed ones included."""
        input:
            stamp_of,
            results_of,
        output:
            report("{at}capacities.csv", category="Tables"),
            report("{at}hand_check.csv", category="Tables"),
            "{at}results.h5",
        log:
            "{at}logs/collect.log",
        benchmark:
            "{at}logs/collect.benchmark.tsv"
        localrule: True
        conda:
            ENVIRONMENT
        resources:
            mem_mb=1000,
        params:
            step="collect",
        shell:
            STEP

    rule fit:
        """Fit fragilities, and find ratings and BDEs."""
        input:
            "{at}capacities.csv",
        output:
            [report(f"{{at}}{name}", category="Tables") for name in fitting.OUTPUTS],
            "{at}summary.txt",
        log:
            "{at}logs/fit.log",
        benchmark:
            "{at}logs/fit.benchmark.tsv"
        localrule: True
        conda:
            ENVIRONMENT
        resources:
            mem_mb=1000,
        params:
            step="fit",
        shell:
            STEP
