kind: rating
name: Axles on a slender web
seed: 103
realisations: 1
ages_years: [120.0]
configurations: [ALC]
bridge:
  form: deck type
  spans:
  - {length_m: 3.7, bays: 2}
  continuous: false
  girder_spacing_m: 1.7
  main_girders:
    depth_mm: 1460.0
    web_thickness_mm: 5.8
    top_flange: {width_mm: 354.0, thickness_mm: 17.0}
    bottom_flange: {width_mm: 354.0, thickness_mm: 15.0}
    stiffeners: {outstand_mm: 103.0, thickness_mm: 14.0, sides: outside}
    bearing_stiffeners: {outstand_mm: 118.0, thickness_mm: 22.0}
  cross_girders: {depth_mm: 560.0, web_thickness_mm: 17.0, flange_width_mm: 332.0, flange_thickness_mm: 33.0}
  deck: {mass_kg_per_m: 800.0}
corrosion:
  law: {kind: exponential, depth_mm: 1.0}
  sigma: 0.05
  zones:
    right_top_flange:
      law: {kind: exponential, depth_mm: 4.0}
sampling:
  shape_along: {lower: 0.6, upper: 3.0}
  shape_across: {lower: 0.6, upper: 3.0}
solve: {max_load_factor: 4.0}
