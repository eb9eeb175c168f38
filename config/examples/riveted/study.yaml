# A wrought-iron underbridge of 1885, typed as its drawings give it. The bridge is invented.
# docs/tutorial.md takes it from the drawings to a decision.
kind: rating
name: Mill Lane underbridge
seed: 1885
ages_years: [141, 161]
speeds_mph: [10, 20, 30, 40, 50, 60]
limit_states: [onset, collapse]

sampling:
  strategy: aimed
  budget_solves: 4             # For each limit state. Few, to be quick: raise it before you sign.

solve:
  max_load_factor: 1.3         # Analyses end at 32.5 BSU. The report says if that is too low.

bridge:
  built_year: 1885
  spans:
    - length_m: 39' 4"
      cross_girder_spacing_m: 3' 11"
      stiffener_spacing_m: 5 ft
  skew_deg: 25
  girder_spacing_m: 14 ft
  main_girders:
    depth_mm: 4 ft             # Over the angles.
    web_thickness_mm: 3/8 in
    angles: 4 x 4 x 1/2 in
    top_flange:
      width_mm: 18 in
      thickness_mm: 1/2 in     # The plate that runs the whole length.
      plates: &covers
        - {thickness_mm: 1/2 in, length_m: 29 ft}
        - {thickness_mm: 1/2 in, length_m: 18 ft}
    bottom_flange: {width_mm: 18 in, thickness_mm: 1/2 in, plates: *covers, rivet_holes: 2}
    hole_mm: 15/16 in
    stiffeners: {section: tee, outstand_mm: 3 in, thickness_mm: 3/8 in}
    bearing_stiffeners: {section: angle, count: 2, outstand_mm: 6 in, thickness_mm: 1/2 in}
  cross_girders:
    depth_mm: 15 in
    web_thickness_mm: 3/8 in
    angles: 3 1/2 x 3 1/2 x 1/2 in
    flange_width_mm: 10 in
    flange_thickness_mm: 3/4 in
  joints: {type: cleated}
  rivets:
    flanges: {diameter_mm: 7/8 in, pitch_mm: 3 in}
    cross_girders: {diameter_mm: 7/8 in, count: 5}
  deck:
    type: trough
    mass_kg_per_m: 19.2 cwt/ft
    ballast_depth_mm: 8 in
  steel:
    material: wrought iron
  defects:                     # From the inspection of 2025: wet ballast has lain against the web.
    - {girder: left, plate: web, from_m: 0, to_m: 2 ft, from_height_mm: 0, to_height_mm: 6 in,
       remaining_mm: 1/4 in, year: 2025}
