format: 1
name: D3
source: >-
  The reference wagon of EN 15528 line category D3, at 10 kN a tonne, as public pages quote it. It
  has not been checked against the standard.
standing: secondary
axles:
  - {position_m: 0, load_kn: 225}
  - {position_m: 1.8, load_kn: 225}
  - {position_m: 7.7, load_kn: 225}
  - {position_m: 9.5, load_kn: 225}
length_m: 12.5
endless: true
