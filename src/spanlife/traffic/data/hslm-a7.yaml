format: 1
name: HSLM-A7
source: >-
  HSLM-A7 of EN 1991-2 (13 intermediate coaches of 24 m, bogie wheelbase 2 m), as public pages
  quote it. It has not been checked against the standard.
standing: secondary
axles:
  - {position_m: 0, load_kn: 190}
  - {position_m: 3, load_kn: 190}
  - {position_m: 14, load_kn: 190}
  - {position_m: 17, load_kn: 190}
  - {position_m: 20.525, load_kn: 190}
  - {position_m: 22.525, load_kn: 190}
  - {position_m: 41.7625, load_kn: 190}
  - {position_m: 43.7625, load_kn: 190}
  - {position_m: 65.7625, load_kn: 190}
  - {position_m: 67.7625, load_kn: 190}
  - {position_m: 89.7625, load_kn: 190}
  - {position_m: 91.7625, load_kn: 190}
  - {position_m: 113.7625, load_kn: 190}
  - {position_m: 115.7625, load_kn: 190}
  - {position_m: 137.7625, load_kn: 190}
  - {position_m: 139.7625, load_kn: 190}
  - {position_m: 161.7625, load_kn: 190}
  - {position_m: 163.7625, load_kn: 190}
  - {position_m: 185.7625, load_kn: 190}
  - {position_m: 187.7625, load_kn: 190}
  - {position_m: 209.7625, load_kn: 190}
  - {position_m: 211.7625, load_kn: 190}
  - {position_m: 233.7625, load_kn: 190}
  - {position_m: 235.7625, load_kn: 190}
  - {position_m: 257.7625, load_kn: 190}
  - {position_m: 259.7625, load_kn: 190}
  - {position_m: 281.7625, load_kn: 190}
  - {position_m: 283.7625, load_kn: 190}
  - {position_m: 305.7625, load_kn: 190}
  - {position_m: 307.7625, load_kn: 190}
  - {position_m: 329.7625, load_kn: 190}
  - {position_m: 331.7625, load_kn: 190}
  - {position_m: 353.7625, load_kn: 190}
  - {position_m: 355.7625, load_kn: 190}
  - {position_m: 375, load_kn: 190}
  - {position_m: 377, load_kn: 190}
  - {position_m: 380.525, load_kn: 190}
  - {position_m: 383.525, load_kn: 190}
  - {position_m: 394.525, load_kn: 190}
  - {position_m: 397.525, load_kn: 190}
