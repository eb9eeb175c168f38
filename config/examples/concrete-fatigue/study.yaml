# Compressive fatigue of a slender prestressed span, by the method of Aloisio, Rosso, Fragiacomo and
# Alaggio, "Fragility estimate of railway bridges due to concrete fatigue".
# docs/companions/concrete-fatigue.md explains every key and table.
kind: concrete-fatigue
name: A 12 m prestressed span
component: top fibre at midspan
assumptions:
  - The span and its traffic are assumed, and the deflection record is synthetic.

seed: 1
realisations: 20000
target_beta: 2.3
# ages_years: [10, 50, 100] # The default is every year up to 200.

concrete:
  strength_mpa: {distribution: lognormal, mean: 45, cov: 0.2}
  strength_divisor_mpa: 400 # Eurocode 2 has 250.

model:
  form: auto # Or fib, fib-bias, first-order, fib-linear, fib-quadratic, fib-stepwise.
  # tests: my_tests.csv # fc_mpa, s_min, s_max, cycles. The default is the 219 published tests.

# If you already have the stresses, replace traffic, bridge, calibration and speeds_kmh with:
# stress_cycles: cycles.csv # stress_min_mpa, stress_max_mpa, cycles_per_year
traffic: traffic.csv
counting: rainflow # Or vehicle: the whole stress range once for each vehicle.

bridge: # The section that carries one track.
  span_m: 12
  bending_stiffness_n_m2: 8.0e9
  mass_kg_per_m: 11000 # With the ballast.
  section_modulus_m3: 0.55
  permanent_stress_mpa: 5 # Compression from dead load and prestress.
  damping_ratio: 0.01

track:
  rail_stiffness_n_m2: 1.28e7
  rail_mass_kg_per_m: 120
  ballast_stiffness_mpa: 100
  ballast_damping_mpa_s: 0.3

calibration: # Optional. Fits the stiffness and damping above to one measured train.
  record: synthetic_record.csv
  consist: class-66 + 3 x HOA
  speed_kmh: 95

sweeps:
  stress_factors: [0.5, 0.75, 1, 1.25, 1.5]
  traffic_factors: [0.5, 1, 2, 4]
  speeds_kmh: [40, 80, 120, 160, 200]
  model_sigmas: [0.78, 1.2, 1.5]
