# What the rules share.

KIND = RUN.schedule.kind if RUN.schedule.parts else None
ENVIRONMENT = "../../envs/environment.yaml"

# Python comes from a variable, so that moving an installation is no reason to solve again.
STEP = (
    '"$SPANLIFE_PYTHON" -m spanlife.orchestration.steps {params.step} ./{wildcards.at} >{log} 2>&1'
)
ROUND = STEP.replace(" >{log}", " {wildcards.name} {wildcards.round} >{log}")
TASK = '{{ {params.modules}"$SPANLIFE_PYTHON" -m spanlife.orchestration.job "$(dirname {output})"; }} >{log} 2>&1'


def memory_of(stage):
    return lambda wildcards, attempt: RUN.memory_mb(f"{stage}/{wildcards.name}", attempt)


def minutes_of(stage):
    return lambda wildcards, attempt: RUN.minutes(f"{stage}/{wildcards.name}", attempt)


def sweep_of(wildcards):
    # A solve's name covers the sweep's inputs, so a newer sweep is no reason to solve again.
    return [ancient(result) for result in RUN.sweep(f"solves/{wildcards.name}")]


def results_of(wildcards):
    return [*RUN.results(wildcards.at), *RUN.aimed_results(wildcards.at, wait_for_round)]


def aimed_results(wildcards):
    return [f for part in RUN.schedule.parts for f in RUN.aimed_results(part.at, wait_for_round)]


def wait_for_round(at, name, number):
    checkpoints.aim.get(at=at, name=name, round=number)


def before_round(wildcards):
    if (number := int(wildcards.round)) > 1:
        wait_for_round(wildcards.at, wildcards.name, number - 1)
    return RUN.before_round(wildcards.at, number)


def stamp_of(wildcards):
    return RUN.part(wildcards.at).stamp


def tables_of(wildcards):
    outputs = RUN.part(wildcards.at).outputs
    return [f"{wildcards.at}{name}" for name in outputs if name != "report.html"]
