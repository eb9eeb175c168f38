format: 1
name: D4
source: >-
  The reference wagon of EN 15528 line category D4, at 10 kN a tonne, as public pages quote it. It
  has not been checked against the standard.
standing: secondary
axles:
  - {position_m: 0, load_kn: 225}
  - {position_m: 1.8, load_kn: 225}
  - {position_m: 6.45, load_kn: 225}
  - {position_m: 8.25, load_kn: 225}
length_m: 11.25
endless: true
