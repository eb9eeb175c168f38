format: 1
name: HSLM-A1
source: >-
  HSLM-A1 of EN 1991-2 (18 intermediate coaches of 18 m, bogie wheelbase 2 m), as public pages
  quote it. It has not been checked against the standard.
standing: secondary
axles:
  - {position_m: 0, load_kn: 170}
  - {position_m: 3, load_kn: 170}
  - {position_m: 14, load_kn: 170}
  - {position_m: 17, load_kn: 170}
  - {position_m: 20.525, load_kn: 170}
  - {position_m: 22.525, load_kn: 170}
  - {position_m: 35.7625, load_kn: 170}
  - {position_m: 37.7625, load_kn: 170}
  - {position_m: 53.7625, load_kn: 170}
  - {position_m: 55.7625, load_kn: 170}
  - {position_m: 71.7625, load_kn: 170}
  - {position_m: 73.7625, load_kn: 170}
  - {position_m: 89.7625, load_kn: 170}
  - {position_m: 91.7625, load_kn: 170}
  - {position_m: 107.7625, load_kn: 170}
  - {position_m: 109.7625, load_kn: 170}
  - {position_m: 125.7625, load_kn: 170}
  - {position_m: 127.7625, load_kn: 170}
  - {position_m: 143.7625, load_kn: 170}
  - {position_m: 145.7625, load_kn: 170}
  - {position_m: 161.7625, load_kn: 170}
  - {position_m: 163.7625, load_kn: 170}
  - {position_m: 179.7625, load_kn: 170}
  - {position_m: 181.7625, load_kn: 170}
  - {position_m: 197.7625, load_kn: 170}
  - {position_m: 199.7625, load_kn: 170}
  - {position_m: 215.7625, load_kn: 170}
  - {position_m: 217.7625, load_kn: 170}
  - {position_m: 233.7625, load_kn: 170}
  - {position_m: 235.7625, load_kn: 170}
  - {position_m: 251.7625, load_kn: 170}
  - {position_m: 253.7625, load_kn: 170}
  - {position_m: 269.7625, load_kn: 170}
  - {position_m: 271.7625, load_kn: 170}
  - {position_m: 287.7625, load_kn: 170}
  - {position_m: 289.7625, load_kn: 170}
  - {position_m: 305.7625, load_kn: 170}
  - {position_m: 307.7625, load_kn: 170}
  - {position_m: 323.7625, load_kn: 170}
  - {position_m: 325.7625, load_kn: 170}
  - {position_m: 341.7625, load_kn: 170}
  - {position_m: 343.7625, load_kn: 170}
  - {position_m: 359.7625, load_kn: 170}
  - {position_m: 361.7625, load_kn: 170}
  - {position_m: 375, load_kn: 170}
  - {position_m: 377, load_kn: 170}
  - {position_m: 380.525, load_kn: 170}
  - {position_m: 383.525, load_kn: 170}
  - {position_m: 394.525, load_kn: 170}
  - {position_m: 397.525, load_kn: 170}
