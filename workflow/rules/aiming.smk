# Aimed sampling. Each round chooses its solves from the results of all the rounds before it.

if KIND in ("rating", "route"):

    rule estimate:
        """Estimate every bridge of the population, without the solver."""
        input:
            lambda wildcards: ancient(RUN.surveys(wildcards.at)),
        output:
            "{at}estimates.npz",
        log:
            "{at}logs/estimate.log",
        benchmark:
            "{at}logs/estimate.benchmark.tsv"
        localrule: True
        conda:
            ENVIRONMENT
        resources:
            mem_mb=1000,
        params:
            step="estimate",
        shell:
            STEP

    checkpoint aim:
        """Choose the solves of one round. A round with none is the last."""
        input:
            before_round,
        output:
            "{at}rounds/{name}/{round}.json",
        log:
            "{at}logs/aim-{name}-{round}.log",
        wildcard_constraints:
            round=r"\d+",
        localrule: True
        conda:
            ENVIRONMENT
        resources:
            mem_mb=1000,
        params:
            step="aim",
        shell:
            ROUND
