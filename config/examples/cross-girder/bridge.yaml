# The demo bridge: a rating study, which runs on its own too. The bridge is invented.
# config/README.md explains every key, and gives the defaults of those left out here.
kind: rating
name: Demo bridge
seed: 1905
realisations: 8                # Few, to be quick. Use 30 or more for a real assessment.
ages_years: [85, 105, 125, 170]
speeds_mph: [5, 10, 20, 30, 40, 50, 60]
configurations: [ELC, ALC]     # The equivalent load, and the train's own axles.

bridge:
  built_year: 1905
  spans:
    - length_m: 8.0
      bays: 4                  # Equal bays between cross girders, each with one web panel.
  girder_spacing_m: 3.0
  main_girders:
    depth_mm: 1500             # Between the mid-planes of the flanges.
    web_thickness_mm: 9.5
    top_flange: {width_mm: 380, thickness_mm: 22}
    bottom_flange: {width_mm: 380, thickness_mm: 22}
    stiffeners: {outstand_mm: 130, thickness_mm: 16, sides: outside}
    bearing_stiffeners: {outstand_mm: 180, thickness_mm: 20}
  cross_girders: {depth_mm: 500, web_thickness_mm: 16, flange_width_mm: 250, flange_thickness_mm: 25}
  deck:
    mass_kg_per_m: 2200        # Decking, ballast and track.
    ballast_depth_mm: 250
