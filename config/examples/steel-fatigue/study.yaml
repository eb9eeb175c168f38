# Fatigue of a riveted wrought-iron Warren truss, after Adasooriya (2016).
# The paper prints neither its dimensions nor its trains, so those here are assumed, and the
# tables beside this file are synthetic. The lives are not the paper's.
kind: steel-fatigue
name: Riveted Warren truss
built_year: 1885
target_betas: [1.65, 0]  # A 5 % and a 50 % chance of failure
realisations: 500000     # Monte Carlo samples
seed: 1
# ages_years: [50, 100, 150, 200]  # By default, every 5 years to 300

detail: WI-rivet  # Or EN-71 and the like, or {a1: 3.117e13, m1: 4, m2: 6, knee_mpa: 42}
curve_is: design  # The paper takes this design curve as the mean, which shortens life 2.59 times
ultimate_mpa: 383
# partial_factors: {gamma_ff: 1.0, gamma_mf: 1.35}  # Adds the damage check of EN 1993-1-9
equivalent_stress: counted  # Or lognormal, for the paper's fitted density
uncertainty: {stress_cov: 0.1, coefficient_cov: 0.45, critical_damage_cov: 0.3}

trains:  # `spanlife train --list` names the library's vehicles
  steam:
    speed_mph: 30
    vehicles:
      - {vehicle: steam-engine.yaml}
      - {vehicle: A, count: 12, load_factor: 0.6}
  passenger:
    speed_mph: 60
    vehicles:
      - {vehicle: SA134, count: 2}
  freight:
    speed_mph: 40
    vehicles:
      - {vehicle: class-66}
      - {vehicle: C2, count: 18}

traffic:  # Each period lasts until the next, and the last for ever
  - {from_year: 1885, trains_per_day: {steam: 16}}
  - {from_year: 1930, trains_per_day: {steam: 36}}
  - {from_year: 1970, trains_per_day: {passenger: 40, freight: 8}}
  - {from_year: 2000, trains_per_day: {passenger: 60, freight: 14}}

truss:  # Solved by CalculiX as a frame with rigid joints
  span_m: 26.4
  panels: 8
  depth_m: 2.9
  spacing_m: 4.4
  sections:  # B1 to B8, T1 to T7 and D1 to D16, from the first end. Later entries override
    - {bars: bottom_chord, area_mm2: 13000, second_moment_mm4: 1.1e8, fibre_mm: 170}
    - {bars: [B3, B4, B5, B6], area_mm2: 19000, second_moment_mm4: 1.5e8, fibre_mm: 180}
    - {bars: top_chord, area_mm2: 22000, second_moment_mm4: 2.4e8, fibre_mm: 190}
    - {bars: diagonals, area_mm2: 8000, second_moment_mm4: 2.0e7, fibre_mm: 100}
  stringers: {section_modulus_mm3: 2.9e6}
  cross_girders: {section_modulus_mm3: 6.6e6}

members:  # stress_factor is the gross section over the net section at the rivets
  - {name: Bottom chord, truss_bars: bottom_chord, stress_factor: 1.15}
  - {name: Diagonals, truss_bars: [D2, D4, D6, D8], stress_factor: 1.15}
  - {name: Stringers, truss_bars: stringers, stress_factor: 1.15}
  - name: Cross girders
    truss_bars: cross_girders
    stress_factor: 1.15
    corrosion:  # Any depth law of a rating study
      thickness_mm: 19
      law: {kind: power, first_year_mm: 0.068, exponent: 0.65, coating_life_years: 20}
  - name: Stringer cleat
    influence_line: cleat-line.csv  # From any other analysis
    determinant_length_m: 6.3
    detail: EN-71
  - name: Gauged hanger
    records:  # Measurements take the place of the trains
      - {from_year: 1885, histogram: hanger-histogram.csv, days: 7, load_factor: 0.7}
      - {from_year: 1970, histogram: hanger-histogram.csv, days: 7}
      - {from_year: 2000, history: hanger-history.csv, days: 0.07}  # One of 14 daily freights
  # A detail on a plate-girder bridge also needs `rating_study`, as in the example cross-girder:
  # - {name: Midspan flange, girder_detail: {at_m: 6.0, side: left, flange: bottom}}

assumed:
  - all dimensions, trains and traffic
  - the cleat's line and the hanger's records, which are synthetic
