format: 1
name: HSLM-A2
source: >-
  HSLM-A2 of EN 1991-2 (17 intermediate coaches of 19 m, bogie wheelbase 3.5 m), as public pages
  quote it. It has not been checked against the standard.
standing: secondary
axles:
  - {position_m: 0, load_kn: 200}
  - {position_m: 3, load_kn: 200}
  - {position_m: 14, load_kn: 200}
  - {position_m: 17, load_kn: 200}
  - {position_m: 20.525, load_kn: 200}
  - {position_m: 24.025, load_kn: 200}
  - {position_m: 36.0125, load_kn: 200}
  - {position_m: 39.5125, load_kn: 200}
  - {position_m: 55.0125, load_kn: 200}
  - {position_m: 58.5125, load_kn: 200}
  - {position_m: 74.0125, load_kn: 200}
  - {position_m: 77.5125, load_kn: 200}
  - {position_m: 93.0125, load_kn: 200}
  - {position_m: 96.5125, load_kn: 200}
  - {position_m: 112.0125, load_kn: 200}
  - {position_m: 115.5125, load_kn: 200}
  - {position_m: 131.0125, load_kn: 200}
  - {position_m: 134.5125, load_kn: 200}
  - {position_m: 150.0125, load_kn: 200}
  - {position_m: 153.5125, load_kn: 200}
  - {position_m: 169.0125, load_kn: 200}
  - {position_m: 172.5125, load_kn: 200}
  - {position_m: 188.0125, load_kn: 200}
  - {position_m: 191.5125, load_kn: 200}
  - {position_m: 207.0125, load_kn: 200}
  - {position_m: 210.5125, load_kn: 200}
  - {position_m: 226.0125, load_kn: 200}
  - {position_m: 229.5125, load_kn: 200}
  - {position_m: 245.0125, load_kn: 200}
  - {position_m: 248.5125, load_kn: 200}
  - {position_m: 264.0125, load_kn: 200}
  - {position_m: 267.5125, load_kn: 200}
  - {position_m: 283.0125, load_kn: 200}
  - {position_m: 286.5125, load_kn: 200}
  - {position_m: 302.0125, load_kn: 200}
  - {position_m: 305.5125, load_kn: 200}
  - {position_m: 321.0125, load_kn: 200}
  - {position_m: 324.5125, load_kn: 200}
  - {position_m: 340.0125, load_kn: 200}
  - {position_m: 343.5125, load_kn: 200}
  - {position_m: 359.0125, load_kn: 200}
  - {position_m: 362.5125, load_kn: 200}
  - {position_m: 374.5, load_kn: 200}
  - {position_m: 378, load_kn: 200}
  - {position_m: 381.525, load_kn: 200}
  - {position_m: 384.525, load_kn: 200}
  - {position_m: 395.525, load_kn: 200}
  - {position_m: 398.525, load_kn: 200}
