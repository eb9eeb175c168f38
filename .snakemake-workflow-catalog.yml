# How the Snakemake workflow catalog describes this workflow's use.
usage:
  mandatory-flags:
    desc: >-
      Install the spanlife package beside Snakemake first, with `pip install .` in a clone.
      Name your study with `--configfile`.
    flags: --configfile config/config.yaml
  software-stack-deployment:
    conda: true
    apptainer: false
    apptainer+conda: false
  report: true
