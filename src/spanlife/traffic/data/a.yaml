format: 1
name: A
source: >-
  The reference wagon of EN 15528 line category A, at 10 kN a tonne, as public pages quote it. It
  has not been checked against the standard.
standing: secondary
axles:
  - {position_m: 0, load_kn: 160}
  - {position_m: 1.8, load_kn: 160}
  - {position_m: 8, load_kn: 160}
  - {position_m: 9.8, load_kn: 160}
length_m: 12.8
endless: true
