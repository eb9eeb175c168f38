format: 1
name: HSLM-A9
source: >-
  HSLM-A9 of EN 1991-2 (11 intermediate coaches of 26 m, bogie wheelbase 2 m), as public pages
  quote it. It has not been checked against the standard.
standing: secondary
axles:
  - {position_m: 0, load_kn: 210}
  - {position_m: 3, load_kn: 210}
  - {position_m: 14, load_kn: 210}
  - {position_m: 17, load_kn: 210}
  - {position_m: 20.525, load_kn: 210}
  - {position_m: 22.525, load_kn: 210}
  - {position_m: 43.7625, load_kn: 210}
  - {position_m: 45.7625, load_kn: 210}
  - {position_m: 69.7625, load_kn: 210}
  - {position_m: 71.7625, load_kn: 210}
  - {position_m: 95.7625, load_kn: 210}
  - {position_m: 97.7625, load_kn: 210}
  - {position_m: 121.7625, load_kn: 210}
  - {position_m: 123.7625, load_kn: 210}
  - {position_m: 147.7625, load_kn: 210}
  - {position_m: 149.7625, load_kn: 210}
  - {position_m: 173.7625, load_kn: 210}
  - {position_m: 175.7625, load_kn: 210}
  - {position_m: 199.7625, load_kn: 210}
  - {position_m: 201.7625, load_kn: 210}
  - {position_m: 225.7625, load_kn: 210}
  - {position_m: 227.7625, load_kn: 210}
  - {position_m: 251.7625, load_kn: 210}
  - {position_m: 253.7625, load_kn: 210}
  - {position_m: 277.7625, load_kn: 210}
  - {position_m: 279.7625, load_kn: 210}
  - {position_m: 303.7625, load_kn: 210}
  - {position_m: 305.7625, load_kn: 210}
  - {position_m: 329.7625, load_kn: 210}
  - {position_m: 331.7625, load_kn: 210}
  - {position_m: 353, load_kn: 210}
  - {position_m: 355, load_kn: 210}
  - {position_m: 358.525, load_kn: 210}
  - {position_m: 361.525, load_kn: 210}
  - {position_m: 372.525, load_kn: 210}
  - {position_m: 375.525, load_kn: 210}
