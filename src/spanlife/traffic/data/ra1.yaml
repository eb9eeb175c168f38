format: 1
name: RA1
source: >-
  Type RA1 of NR/GN/CIV/025, at 20 BSU. Zhang et al. confirm the groups of four 200 kN axles and
  the trailing 65 kN/m, but speak of 12 axles. The rest has not been checked against the standard.
  Over spans of 2 to 50 m this layout rates a Class 66 at 17.0 BSU, and its published class is
  RA7.
standing: unconfirmed
axles:
  - {position_m: 0, load_kn: 200}
  - {position_m: 1.524, load_kn: 200}
  - {position_m: 3.048, load_kn: 200}
  - {position_m: 4.572, load_kn: 200}
  - {position_m: 7.315, load_kn: 150}
  - {position_m: 9.144, load_kn: 150}
  - {position_m: 10.973, load_kn: 150}
  - {position_m: 12.802, load_kn: 150}
  - {position_m: 16.764, load_kn: 200}
  - {position_m: 18.288, load_kn: 200}
  - {position_m: 19.812, load_kn: 200}
  - {position_m: 21.336, load_kn: 200}
  - {position_m: 24.079, load_kn: 150}
  - {position_m: 25.908, load_kn: 150}
  - {position_m: 27.737, load_kn: 150}
  - {position_m: 29.566, load_kn: 150}
distributed:
  - {from_m: 31.09, load_kn_per_m: 65}
alternatives:
  - axles:  # For short lengths
      - {position_m: 0, load_kn: 250}
      - {position_m: 1.829, load_kn: 250}
