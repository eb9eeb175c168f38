format: 1
name: SW/2
source: >-
  Load Model SW/2 of EN 1991-2, as public pages quote it. It has not been checked against the
  standard.
standing: secondary
distributed:
  - {from_m: 0, to_m: 25, load_kn_per_m: 150}
  - {from_m: 32, to_m: 57, load_kn_per_m: 150}
