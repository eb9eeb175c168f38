# A RECONSTRUCTION of the three-span bridge of Zhang, Watson, Milne, Powrie and Kashani, whose
# drawings are not public. It rates no real bridge. Each value is marked published or assumed.
# docs/evidence/case-study.md gives its ratings. capacities.csv is a small plain sample, for `spanlife fit`.
kind: rating
name: Three-span bridge (a reconstruction)
seed: 1903
ages_years: [115, 120, 135, 150, 165, 180, 195, 210, 240]    # Published range.
speeds_mph: [5, 10, 20, 30, 40, 50, 60, 70, 80, 90, 100]     # Published range.
configurations: [ELC, ALC]

sampling:
  strategy: aimed                     # The paper's way is `plain`, with 30 realisations: 540 solves.
  budget_solves: 48
  round_solves: 12

bridge:
  built_year: 1903                    # Published.
  spans:                              # 37.7 m in all is published. The split and bays are assumed.
    - {length_m: 10.35, bays: 3, panels_per_bay: 3}
    - {length_m: 17.0, bays: 5, panels_per_bay: 3}
    - {length_m: 10.35, bays: 3, panels_per_bay: 3}
  continuous: true                    # Published.
  skew_deg: [0, 20, 20, 0]            # Published for the piers. Square abutments are assumed.
  girder_spacing_m: 3.6               # Assumed.
  main_girders:                       # All assumed, to give the published mass and deflections.
    depth_mm: 1400
    web_thickness_mm: 9.5
    top_flange: {width_mm: 450, thickness_mm: 16}
    bottom_flange: {width_mm: 450, thickness_mm: 16}
    stiffeners: {outstand_mm: 150, thickness_mm: 16, sides: outside}
    bearing_stiffeners: {outstand_mm: 210, thickness_mm: 32}
    regions:                          # The centre span, whose published web stress is the lowest.
      - {girder: left, from_m: 11.005, to_m: 28.005, web_thickness_mm: 12.7}
      - {girder: right, from_m: 9.695, to_m: 26.695, web_thickness_mm: 12.7}
      - {from_m: 8.05, to_m: 29.65, top_flange_thickness_mm: 28, bottom_flange_thickness_mm: 28}
  # These members and their arrangement are published. Their sizes are assumed.
  cross_girders: {depth_mm: 470, web_thickness_mm: 12.7, flange_width_mm: 300, flange_thickness_mm: 28}
  rail_bearers:
    depth_mm: 470
    web_thickness_mm: 12.7
    flange_width_mm: 250
    flange_thickness_mm: 20
    on_bearings: true
  t_bars: {width_mm: 150, depth_mm: 100, thickness_mm: 10}
  bearings: {vertical_kn_per_m: 500000, lateral_kn_per_m: 15000}   # Published.
  steel: {modulus_gpa: 190, yield_mpa: 239, poisson: 0.28}         # Published.
  deck:
    mass_kg_per_m: 2100               # Assumed, to give the published 120 t.
  assumed:
    - the split of the length into spans
    - the spacing of girders, cross girders and stiffeners
    - every plate's size and thickness
    - the deck's mass
    - the coefficients of the corrosion law
