format: 1
name: E5
source: >-
  The reference wagon of EN 15528 line category E5, at 10 kN a tonne, as public pages quote it. It
  has not been checked against the standard.
standing: secondary
axles:
  - {position_m: 0, load_kn: 250}
  - {position_m: 1.8, load_kn: 250}
  - {position_m: 6.55, load_kn: 250}
  - {position_m: 8.35, load_kn: 250}
length_m: 11.35
endless: true
