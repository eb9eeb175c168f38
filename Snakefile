# `snakemake --cores 2` runs the demo into results/. See docs/running.md for other studies.
include: "workflow/Snakefile"
