format: 1
name: HSLM-A6
source: >-
  HSLM-A6 of EN 1991-2 (13 intermediate coaches of 23 m, bogie wheelbase 2 m), as public pages
  quote it. It has not been checked against the standard.
standing: secondary
axles:
  - {position_m: 0, load_kn: 180}
  - {position_m: 3, load_kn: 180}
  - {position_m: 14, load_kn: 180}
  - {position_m: 17, load_kn: 180}
  - {position_m: 20.525, load_kn: 180}
  - {position_m: 22.525, load_kn: 180}
  - {position_m: 40.7625, load_kn: 180}
  - {position_m: 42.7625, load_kn: 180}
  - {position_m: 63.7625, load_kn: 180}
  - {position_m: 65.7625, load_kn: 180}
  - {position_m: 86.7625, load_kn: 180}
  - {position_m: 88.7625, load_kn: 180}
  - {position_m: 109.7625, load_kn: 180}
  - {position_m: 111.7625, load_kn: 180}
  - {position_m: 132.7625, load_kn: 180}
  - {position_m: 134.7625, load_kn: 180}
  - {position_m: 155.7625, load_kn: 180}
  - {position_m: 157.7625, load_kn: 180}
  - {position_m: 178.7625, load_kn: 180}
  - {position_m: 180.7625, load_kn: 180}
  - {position_m: 201.7625, load_kn: 180}
  - {position_m: 203.7625, load_kn: 180}
  - {position_m: 224.7625, load_kn: 180}
  - {position_m: 226.7625, load_kn: 180}
  - {position_m: 247.7625, load_kn: 180}
  - {position_m: 249.7625, load_kn: 180}
  - {position_m: 270.7625, load_kn: 180}
  - {position_m: 272.7625, load_kn: 180}
  - {position_m: 293.7625, load_kn: 180}
  - {position_m: 295.7625, load_kn: 180}
  - {position_m: 316.7625, load_kn: 180}
  - {position_m: 318.7625, load_kn: 180}
  - {position_m: 339.7625, load_kn: 180}
  - {position_m: 341.7625, load_kn: 180}
  - {position_m: 360, load_kn: 180}
  - {position_m: 362, load_kn: 180}
  - {position_m: 365.525, load_kn: 180}
  - {position_m: 368.525, load_kn: 180}
  - {position_m: 379.525, load_kn: 180}
  - {position_m: 382.525, load_kn: 180}
