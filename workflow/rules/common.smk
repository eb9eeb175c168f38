# What the rules share.

KIND = RUN.schedule.kind if RUN.schedule.parts else None
ENVIRONMENT = "../../envs/environment.yaml"

# Python comes from a variable, so that moving an installation is no reason to solve again.
STEP = (
    '"$SPANLIFE_PYTHON" -m spanlife.orchestration.steps {params.step} ./{wildcards.at} >{log} 2>&1'
)
TASK = '{{ {params.modules}"$SPANLIFE_PYTHON" -m spanlife.orchestration.job "$(dirname {output})"; }} >{log} 2>&1'


def memory_of(stage):
    return lambda wildcards, attempt: RUN.memory_mb(f"{stage}/{wildcards.name}", attempt)


def minutes_of(stage):
    return lambda wildcards, attempt: RUN.minutes(f"{stage}/{wildcards.name}", attempt)


def sweep_of(wildcards):
    # A solve's name covers the sweep's inputs, so a newer sweep is no reason to solve again.
    return [ancient(result) for result in RUN.sweep(f"solves/{wildcards.name}")]


def results_of(wildcards):
    return RUN.results(wildcards.at)


def stamp_of(wildcards):
    return RUN.part(wildcards.at).stamp


def tables_of(wildcards):
    outputs = RUN.part(wildcards.at).outputs
    return [f"{wildcards.at}{name}" for name in outputs if name != "report.html"]
