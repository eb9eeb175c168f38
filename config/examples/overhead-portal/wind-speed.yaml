# The portal of study.yaml, with its wind loads worked out from the wind's speed.
# Run it with: spanlife run wind-speed.yaml --out results-wind
kind: overhead-portal
name: Overhead line portal in a 50-year wind
assumptions:
  - The wind speed, the wires' sizes, and all of the portal that study.yaml assumes, are assumed.

ages_years: [0, 50, 100, 150]
target_beta: 3.7
reference_period_years: 50

wind:
  speed_m_per_s: {distribution: gumbel, mean: 25, cov: 0.10} # The greatest gust in 50 years.
  pressure_factor: {distribution: lognormal, mean: 1, cov: 0.18} # The error of the pressures.
  shape_factor: 2.0 # C_fig
  dynamic_factor: 1.0 # C_dyn
  # angles_deg: [45] # To the track, as in the paper. By default, the worst of every 15 degrees.

portal:
  span_m: 9.5
  height_m: 8
  yield_strength_mpa: {distribution: lognormal, mean: 300, cov: 0.10}
  beam:
    depth_mm: 260
    width_mm: 256
    flange_thickness_mm: {distribution: normal, mean: 17.3, cov: 0.013}
    web_thickness_mm: 10.5
    weight_kn: {distribution: normal, mean: 8.51, cov: 0.093}
  mast:
    depth_mm: 260
    width_mm: 256
    flange_thickness_mm: {distribution: normal, mean: 17.3, cov: 0.013}
    web_thickness_mm: 10.5
    weight_kn: {distribution: normal, mean: 7.16, cov: 0.093}
  knee:
    stiffness_knm_per_rad: rigid
    plate_thickness_mm: {distribution: normal, mean: 17.3, cov: 0.013}
    yield_lines_mm: 3500
  base:
    stiffness_knm_per_rad: pinned
    plate_thickness_mm: {distribution: normal, mean: 32, cov: 0.013}
    yield_lines_mm: 800
    out_of_plane_yield_lines_mm: 800
  drops:
    - length_m: 2.5
      weight_kn: {distribution: normal, mean: 0.93, cov: 0.093}
      fittings_weight_kn: {distribution: normal, mean: 0.75, cov: 0.093}
      wires_weight_kn: {distribution: normal, mean: 2.42, cov: 0.093}
      catenary_radial_kn: {distribution: lognormal, mean: 1.9, cov: 0.18}
      contact_radial_kn: {distribution: lognormal, mean: 1.6, cov: 0.18}
      exposure:
        width_mm: 150 # Of the drop vertical.
        wind_span_m: 60 # Half the sum of the spans of wire on either side.
        catenary_diameter_mm: 21
        contact_diameter_mm: 18
