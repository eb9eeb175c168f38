format: 1
name: C3
source: >-
  The reference wagon of EN 15528 line category C3, at 10 kN a tonne, as public pages quote it. It
  has not been checked against the standard.
standing: secondary
axles:
  - {position_m: 0, load_kn: 200}
  - {position_m: 1.8, load_kn: 200}
  - {position_m: 6.3, load_kn: 200}
  - {position_m: 8.1, load_kn: 200}
length_m: 11.1
endless: true
