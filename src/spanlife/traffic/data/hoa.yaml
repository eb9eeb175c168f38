format: 1
name: HOA
source: >-
  HOA hopper, loaded to 25.4 t an axle, from public data sheets, with g = 9.81 m/s2. The bogie
  centres of 9.9 m are assumed.
standing: secondary
axles:
  - {position_m: 0, load_kn: 249.174}
  - {position_m: 2, load_kn: 249.174}
  - {position_m: 9.9, load_kn: 249.174}
  - {position_m: 11.9, load_kn: 249.174}
length_m: 15.193
