format: 1
name: C4
source: >-
  The reference wagon of EN 15528 line category C4, at 10 kN a tonne, as public pages quote it. It
  has not been checked against the standard.
standing: secondary
axles:
  - {position_m: 0, load_kn: 200}
  - {position_m: 1.8, load_kn: 200}
  - {position_m: 5.2, load_kn: 200}
  - {position_m: 7, load_kn: 200}
length_m: 10
endless: true
