name: Steam engine and tender
source: An assumed layout, for this example only.
standing: unconfirmed
length_m: 16.5  # Over buffers
axles:
  - {position_m: 0, load_kn: 90}
  - {position_m: 2.4, load_kn: 150}
  - {position_m: 4.5, load_kn: 150}
  - {position_m: 6.6, load_kn: 150}
  - {position_m: 10.0, load_kn: 110}
  - {position_m: 11.8, load_kn: 110}
  - {position_m: 13.6, load_kn: 110}
