format: 1
name: B1
source: >-
  The reference wagon of EN 15528 line category B1, at 10 kN a tonne, as public pages quote it. It
  has not been checked against the standard.
standing: secondary
axles:
  - {position_m: 0, load_kn: 180}
  - {position_m: 1.8, load_kn: 180}
  - {position_m: 9.6, load_kn: 180}
  - {position_m: 11.4, load_kn: 180}
length_m: 14.4
endless: true
