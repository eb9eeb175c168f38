format: 1
name: HSLM-A8
source: >-
  HSLM-A8 of EN 1991-2 (12 intermediate coaches of 25 m, bogie wheelbase 2.5 m), as public pages
  quote it. It has not been checked against the standard.
standing: secondary
axles:
  - {position_m: 0, load_kn: 190}
  - {position_m: 3, load_kn: 190}
  - {position_m: 14, load_kn: 190}
  - {position_m: 17, load_kn: 190}
  - {position_m: 20.525, load_kn: 190}
  - {position_m: 23.025, load_kn: 190}
  - {position_m: 42.5125, load_kn: 190}
  - {position_m: 45.0125, load_kn: 190}
  - {position_m: 67.5125, load_kn: 190}
  - {position_m: 70.0125, load_kn: 190}
  - {position_m: 92.5125, load_kn: 190}
  - {position_m: 95.0125, load_kn: 190}
  - {position_m: 117.5125, load_kn: 190}
  - {position_m: 120.0125, load_kn: 190}
  - {position_m: 142.5125, load_kn: 190}
  - {position_m: 145.0125, load_kn: 190}
  - {position_m: 167.5125, load_kn: 190}
  - {position_m: 170.0125, load_kn: 190}
  - {position_m: 192.5125, load_kn: 190}
  - {position_m: 195.0125, load_kn: 190}
  - {position_m: 217.5125, load_kn: 190}
  - {position_m: 220.0125, load_kn: 190}
  - {position_m: 242.5125, load_kn: 190}
  - {position_m: 245.0125, load_kn: 190}
  - {position_m: 267.5125, load_kn: 190}
  - {position_m: 270.0125, load_kn: 190}
  - {position_m: 292.5125, load_kn: 190}
  - {position_m: 295.0125, load_kn: 190}
  - {position_m: 317.5125, load_kn: 190}
  - {position_m: 320.0125, load_kn: 190}
  - {position_m: 342.5125, load_kn: 190}
  - {position_m: 345.0125, load_kn: 190}
  - {position_m: 364.5, load_kn: 190}
  - {position_m: 367, load_kn: 190}
  - {position_m: 370.525, load_kn: 190}
  - {position_m: 373.525, load_kn: 190}
  - {position_m: 384.525, load_kn: 190}
  - {position_m: 387.525, load_kn: 190}
