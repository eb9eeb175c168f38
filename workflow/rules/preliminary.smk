# Optional linear analyses of a bridge: `spanlife run STUDY --out DIR -- preliminary`.

# A cluster job has no kind, and must find its rule.
if KIND in ("rating", "route", None):
    from spanlife.orchestration import preliminary
    from spanlife.rating.preliminary.jobs import PAGES, TABLES

    rule preliminary:
        """Find the modes, sweep the train, follow one crossing and write files for ParaView."""
        input:
            preliminary.targets(RUN, "report"),
        localrule: True

    for analysis in TABLES:

        rule:
            name:
                f"preliminary_{analysis}"
            input:
                preliminary.targets(RUN, analysis),
            localrule: True

    rule preliminary_job:
        """Run one preliminary analysis. Its folder is named after its content."""
        output:
            "analyses/{name}/result.json",
        log:
            "analyses/{name}/job.log",
        benchmark:
            "analyses/{name}/benchmark.tsv"
        conda:
            ENVIRONMENT
        threads: 1
        resources:
            **entry.site(),
            mem_mb=lambda wildcards, attempt: preliminary.memory_mb(RUN, attempt),
            runtime=lambda wildcards, attempt: preliminary.minutes(RUN, attempt),
        params:
            modules=entry.load_modules(),
        shell:
            '{{ {params.modules}"$SPANLIFE_PYTHON" -m spanlife.orchestration.preliminary '
            "solve {output} {log}; }} >{log} 2>&1"

    rule preliminary_page:
        """Gather the preliminary analyses' tables, and write their figures and page."""
        input:
            stamp_of,
            lambda wildcards: preliminary.needs(RUN, wildcards.at, wildcards.page),
        output:
            report("{at}preliminary/{page}.html", category="Preliminary"),
        log:
            "{at}logs/preliminary-{page}.log",
        benchmark:
            "{at}logs/preliminary-{page}.benchmark.tsv"
        wildcard_constraints:
            page="|".join(PAGES),
        localrule: True
        conda:
            ENVIRONMENT
        resources:
            mem_mb=1000,
        shell:
            '"$SPANLIFE_PYTHON" -m spanlife.orchestration.preliminary '
            "gather {output} {log} 2>{log}"
