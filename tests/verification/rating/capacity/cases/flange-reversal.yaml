# A thin top flange whose sway reverses (eq. 10) in a position that does not load it most.
kind: rating
name: thin outstands
seed: 654
realisations: 1
ages_years: [120.0]
configurations: [ALC]
bridge:
  spans:
  - {length_m: 10.2, bays: 3}
  skew_deg: 23.0
  girder_spacing_m: 2.6
  main_girders:
    depth_mm: 1630.0
    web_thickness_mm: 12.1
    top_flange: {width_mm: 535.0, thickness_mm: 9.0}
    bottom_flange: {width_mm: 535.0, thickness_mm: 14.0}
    stiffeners: {outstand_mm: 155.0, thickness_mm: 13.0, sides: inside}
    bearing_stiffeners: {outstand_mm: 178.0, thickness_mm: 23.0}
  cross_girders: {depth_mm: 620.0, web_thickness_mm: 18.0, flange_width_mm: 315.0, flange_thickness_mm: 24.0}
  deck: {mass_kg_per_m: 3200.0}
corrosion:
  law: {kind: exponential, depth_mm: 0.6}
  sigma: 0.05
  zones:
    left_web:
      law: {kind: exponential, depth_mm: 3.7}
sampling:
  shape_along: {lower: 0.6, upper: 3.0}
  shape_across: {lower: 0.6, upper: 3.0}
mesh: {bow_per_depth: 0.005, flange_bow_per_bay: 0.004}
solve: {max_load_factor: 5.0}
limit_states: [paper]
