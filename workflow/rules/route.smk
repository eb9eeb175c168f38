# From the ratings of a route's bridges to that of the route.

if KIND == "route":
    from spanlife.rating.route import ratings as route_ratings

    ruleorder: route > fit

    rule route:
        """Find the weakest bridge by year and speed, and the trains that may pass."""
        input:
            stamp_of,
            [f"{part.at}summary.txt" for part in RUN.schedule.parts[1:]],
        output:
            [report(f"{{at}}{name}", category="Tables") for name in route_ratings.OUTPUTS],
            "{at}summary.txt",
        log:
            "{at}logs/route.log",
        benchmark:
            "{at}logs/route.benchmark.tsv"
        wildcard_constraints:
            at="(?:)",
        localrule: True
        conda:
            ENVIRONMENT
        resources:
            mem_mb=1000,
        params:
            step="route",
        shell:
            STEP
