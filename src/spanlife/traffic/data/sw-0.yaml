format: 1
name: SW/0
source: >-
  Load Model SW/0 of EN 1991-2, as public pages quote it. It has not been checked against the
  standard.
standing: secondary
distributed:
  - {from_m: 0, to_m: 15, load_kn_per_m: 133}
  - {from_m: 20.3, to_m: 35.3, load_kn_per_m: 133}
