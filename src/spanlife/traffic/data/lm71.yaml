format: 1
name: LM71
source: >-
  Load Model 71 of EN 1991-2, with alpha = 1, as public pages quote it. It has not been checked
  against the standard.
standing: secondary
axles:
  - {position_m: 0, load_kn: 250}
  - {position_m: 1.6, load_kn: 250}
  - {position_m: 3.2, load_kn: 250}
  - {position_m: 4.8, load_kn: 250}
distributed:
  - {to_m: -0.8, load_kn_per_m: 80}
  - {from_m: 5.6, load_kn_per_m: 80}
