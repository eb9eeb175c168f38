format: 1
name: HSLM-A4
source: >-
  HSLM-A4 of EN 1991-2 (15 intermediate coaches of 21 m, bogie wheelbase 3 m), as public pages
  quote it. It has not been checked against the standard.
standing: secondary
axles:
  - {position_m: 0, load_kn: 190}
  - {position_m: 3, load_kn: 190}
  - {position_m: 14, load_kn: 190}
  - {position_m: 17, load_kn: 190}
  - {position_m: 20.525, load_kn: 190}
  - {position_m: 23.525, load_kn: 190}
  - {position_m: 38.2625, load_kn: 190}
  - {position_m: 41.2625, load_kn: 190}
  - {position_m: 59.2625, load_kn: 190}
  - {position_m: 62.2625, load_kn: 190}
  - {position_m: 80.2625, load_kn: 190}
  - {position_m: 83.2625, load_kn: 190}
  - {position_m: 101.2625, load_kn: 190}
  - {position_m: 104.2625, load_kn: 190}
  - {position_m: 122.2625, load_kn: 190}
  - {position_m: 125.2625, load_kn: 190}
  - {position_m: 143.2625, load_kn: 190}
  - {position_m: 146.2625, load_kn: 190}
  - {position_m: 164.2625, load_kn: 190}
  - {position_m: 167.2625, load_kn: 190}
  - {position_m: 185.2625, load_kn: 190}
  - {position_m: 188.2625, load_kn: 190}
  - {position_m: 206.2625, load_kn: 190}
  - {position_m: 209.2625, load_kn: 190}
  - {position_m: 227.2625, load_kn: 190}
  - {position_m: 230.2625, load_kn: 190}
  - {position_m: 248.2625, load_kn: 190}
  - {position_m: 251.2625, load_kn: 190}
  - {position_m: 269.2625, load_kn: 190}
  - {position_m: 272.2625, load_kn: 190}
  - {position_m: 290.2625, load_kn: 190}
  - {position_m: 293.2625, load_kn: 190}
  - {position_m: 311.2625, load_kn: 190}
  - {position_m: 314.2625, load_kn: 190}
  - {position_m: 332.2625, load_kn: 190}
  - {position_m: 335.2625, load_kn: 190}
  - {position_m: 353.2625, load_kn: 190}
  - {position_m: 356.2625, load_kn: 190}
  - {position_m: 371, load_kn: 190}
  - {position_m: 374, load_kn: 190}
  - {position_m: 377.525, load_kn: 190}
  - {position_m: 380.525, load_kn: 190}
  - {position_m: 391.525, load_kn: 190}
  - {position_m: 394.525, load_kn: 190}
