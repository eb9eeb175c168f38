format: 1
name: HSLM-A5
source: >-
  HSLM-A5 of EN 1991-2 (14 intermediate coaches of 22 m, bogie wheelbase 2 m), as public pages
  quote it. It has not been checked against the standard.
standing: secondary
axles:
  - {position_m: 0, load_kn: 170}
  - {position_m: 3, load_kn: 170}
  - {position_m: 14, load_kn: 170}
  - {position_m: 17, load_kn: 170}
  - {position_m: 20.525, load_kn: 170}
  - {position_m: 22.525, load_kn: 170}
  - {position_m: 39.7625, load_kn: 170}
  - {position_m: 41.7625, load_kn: 170}
  - {position_m: 61.7625, load_kn: 170}
  - {position_m: 63.7625, load_kn: 170}
  - {position_m: 83.7625, load_kn: 170}
  - {position_m: 85.7625, load_kn: 170}
  - {position_m: 105.7625, load_kn: 170}
  - {position_m: 107.7625, load_kn: 170}
  - {position_m: 127.7625, load_kn: 170}
  - {position_m: 129.7625, load_kn: 170}
  - {position_m: 149.7625, load_kn: 170}
  - {position_m: 151.7625, load_kn: 170}
  - {position_m: 171.7625, load_kn: 170}
  - {position_m: 173.7625, load_kn: 170}
  - {position_m: 193.7625, load_kn: 170}
  - {position_m: 195.7625, load_kn: 170}
  - {position_m: 215.7625, load_kn: 170}
  - {position_m: 217.7625, load_kn: 170}
  - {position_m: 237.7625, load_kn: 170}
  - {position_m: 239.7625, load_kn: 170}
  - {position_m: 259.7625, load_kn: 170}
  - {position_m: 261.7625, load_kn: 170}
  - {position_m: 281.7625, load_kn: 170}
  - {position_m: 283.7625, load_kn: 170}
  - {position_m: 303.7625, load_kn: 170}
  - {position_m: 305.7625, load_kn: 170}
  - {position_m: 325.7625, load_kn: 170}
  - {position_m: 327.7625, load_kn: 170}
  - {position_m: 347.7625, load_kn: 170}
  - {position_m: 349.7625, load_kn: 170}
  - {position_m: 367, load_kn: 170}
  - {position_m: 369, load_kn: 170}
  - {position_m: 372.525, load_kn: 170}
  - {position_m: 375.525, load_kn: 170}
  - {position_m: 386.525, load_kn: 170}
  - {position_m: 389.525, load_kn: 170}
