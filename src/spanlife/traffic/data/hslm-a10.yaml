format: 1
name: HSLM-A10
source: >-
  HSLM-A10 of EN 1991-2 (11 intermediate coaches of 27 m, bogie wheelbase 2 m), as public pages
  quote it. It has not been checked against the standard.
standing: secondary
axles:
  - {position_m: 0, load_kn: 210}
  - {position_m: 3, load_kn: 210}
  - {position_m: 14, load_kn: 210}
  - {position_m: 17, load_kn: 210}
  - {position_m: 20.525, load_kn: 210}
  - {position_m: 22.525, load_kn: 210}
  - {position_m: 44.7625, load_kn: 210}
  - {position_m: 46.7625, load_kn: 210}
  - {position_m: 71.7625, load_kn: 210}
  - {position_m: 73.7625, load_kn: 210}
  - {position_m: 98.7625, load_kn: 210}
  - {position_m: 100.7625, load_kn: 210}
  - {position_m: 125.7625, load_kn: 210}
  - {position_m: 127.7625, load_kn: 210}
  - {position_m: 152.7625, load_kn: 210}
  - {position_m: 154.7625, load_kn: 210}
  - {position_m: 179.7625, load_kn: 210}
  - {position_m: 181.7625, load_kn: 210}
  - {position_m: 206.7625, load_kn: 210}
  - {position_m: 208.7625, load_kn: 210}
  - {position_m: 233.7625, load_kn: 210}
  - {position_m: 235.7625, load_kn: 210}
  - {position_m: 260.7625, load_kn: 210}
  - {position_m: 262.7625, load_kn: 210}
  - {position_m: 287.7625, load_kn: 210}
  - {position_m: 289.7625, load_kn: 210}
  - {position_m: 314.7625, load_kn: 210}
  - {position_m: 316.7625, load_kn: 210}
  - {position_m: 341.7625, load_kn: 210}
  - {position_m: 343.7625, load_kn: 210}
  - {position_m: 366, load_kn: 210}
  - {position_m: 368, load_kn: 210}
  - {position_m: 371.525, load_kn: 210}
  - {position_m: 374.525, load_kn: 210}
  - {position_m: 385.525, load_kn: 210}
  - {position_m: 388.525, load_kn: 210}
