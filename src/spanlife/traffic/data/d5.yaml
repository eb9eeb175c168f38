format: 1
name: D5
source: >-
  The reference wagon of EN 15528 line category D5, at 10 kN a tonne, as public pages quote it. It
  has not been checked against the standard.
standing: secondary
axles:
  - {position_m: 0, load_kn: 225}
  - {position_m: 1.8, load_kn: 225}
  - {position_m: 5.42, load_kn: 225}
  - {position_m: 7.22, load_kn: 225}
length_m: 10.22
endless: true
