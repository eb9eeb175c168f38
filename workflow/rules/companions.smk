# The fatigue and reliability studies, each of which is one job of a minute or two.

from spanlife.kinds import KINDS

if KIND and KINDS[KIND].analysis:

    rule analyse:
        """Find the reliability index by age, and the life."""
        input:
            stamp_of,
        output:
            report("{at}reliability.csv", category="Tables"),
            report("{at}life.csv", category="Tables"),
            "{at}versions.json",
            "{at}summary.txt",
            "{at}.spanlife/analysed.json",
        log:
            "{at}logs/analyse.log",
        benchmark:
            "{at}logs/analyse.benchmark.tsv"
        localrule: True
        conda:
            ENVIRONMENT
        resources:
            mem_mb=1000,
        params:
            step="analyse",
        shell:
            STEP
