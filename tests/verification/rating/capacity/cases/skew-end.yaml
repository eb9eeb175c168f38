# A light girder end on a skew support, whose reaction peaks sharply as an axle leaves.
kind: rating
name: light end
seed: 539
realisations: 1
ages_years: [120.0]
configurations: [ALC]
bridge:
  spans:
  - {length_m: 5.1, bays: 1}
  - {length_m: 4.7, bays: 1}
  skew_deg: 12.0
  girder_spacing_m: 3.0
  main_girders:
    depth_mm: 690.0
    web_thickness_mm: 5.4
    top_flange: {width_mm: 409.0, thickness_mm: 15.0}
    bottom_flange: {width_mm: 409.0, thickness_mm: 22.0}
    stiffeners: {outstand_mm: 168.0, thickness_mm: 17.0, sides: outside}
    bearing_stiffeners: {outstand_mm: 107.0, thickness_mm: 8.0}
  cross_girders: {depth_mm: 480.0, web_thickness_mm: 17.0, flange_width_mm: 258.0, flange_thickness_mm: 24.0}
  deck: {mass_kg_per_m: 1200.0}
  steel: {yield_mpa: 355.0}
corrosion:
  law: {kind: exponential, depth_mm: 1.2}
  sigma: 0.05
  zones:
    left_web:
      law: {kind: exponential, depth_mm: 3.8}
sampling:
  shape_along: {lower: 0.3, upper: 0.7}
  shape_across: {lower: 0.3, upper: 0.7}
mesh: {flange_bow_per_bay: 0.004}
solve: {max_load_factor: 5.0}
limit_states: [onset]
