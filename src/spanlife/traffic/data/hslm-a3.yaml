format: 1
name: HSLM-A3
source: >-
  HSLM-A3 of EN 1991-2 (16 intermediate coaches of 20 m, bogie wheelbase 2 m), as public pages
  quote it. It has not been checked against the standard.
standing: secondary
axles:
  - {position_m: 0, load_kn: 180}
  - {position_m: 3, load_kn: 180}
  - {position_m: 14, load_kn: 180}
  - {position_m: 17, load_kn: 180}
  - {position_m: 20.525, load_kn: 180}
  - {position_m: 22.525, load_kn: 180}
  - {position_m: 37.7625, load_kn: 180}
  - {position_m: 39.7625, load_kn: 180}
  - {position_m: 57.7625, load_kn: 180}
  - {position_m: 59.7625, load_kn: 180}
  - {position_m: 77.7625, load_kn: 180}
  - {position_m: 79.7625, load_kn: 180}
  - {position_m: 97.7625, load_kn: 180}
  - {position_m: 99.7625, load_kn: 180}
  - {position_m: 117.7625, load_kn: 180}
  - {position_m: 119.7625, load_kn: 180}
  - {position_m: 137.7625, load_kn: 180}
  - {position_m: 139.7625, load_kn: 180}
  - {position_m: 157.7625, load_kn: 180}
  - {position_m: 159.7625, load_kn: 180}
  - {position_m: 177.7625, load_kn: 180}
  - {position_m: 179.7625, load_kn: 180}
  - {position_m: 197.7625, load_kn: 180}
  - {position_m: 199.7625, load_kn: 180}
  - {position_m: 217.7625, load_kn: 180}
  - {position_m: 219.7625, load_kn: 180}
  - {position_m: 237.7625, load_kn: 180}
  - {position_m: 239.7625, load_kn: 180}
  - {position_m: 257.7625, load_kn: 180}
  - {position_m: 259.7625, load_kn: 180}
  - {position_m: 277.7625, load_kn: 180}
  - {position_m: 279.7625, load_kn: 180}
  - {position_m: 297.7625, load_kn: 180}
  - {position_m: 299.7625, load_kn: 180}
  - {position_m: 317.7625, load_kn: 180}
  - {position_m: 319.7625, load_kn: 180}
  - {position_m: 337.7625, load_kn: 180}
  - {position_m: 339.7625, load_kn: 180}
  - {position_m: 357.7625, load_kn: 180}
  - {position_m: 359.7625, load_kn: 180}
  - {position_m: 375, load_kn: 180}
  - {position_m: 377, load_kn: 180}
  - {position_m: 380.525, load_kn: 180}
  - {position_m: 383.525, load_kn: 180}
  - {position_m: 394.525, load_kn: 180}
  - {position_m: 397.525, load_kn: 180}
