# A short half-through plate-girder span of 1905, rated as it corrodes. The bridge is invented.
# config/README.md explains every key, and gives the defaults of those left out here.
kind: rating
name: Demo bridge
seed: 1905
ages_years: [85, 105, 125, 170]
speeds_mph: [5, 10, 20, 30, 40, 50, 60]
configurations: [ELC, ALC]     # The equivalent load, and the train's own axles.

sampling:
  strategy: aimed              # Estimates 10,000 bridges, and solves those that fix the rating.
  budget_solves: 48            # It stops sooner once every interval is within 1 RA.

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
