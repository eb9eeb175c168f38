# Fatigue of a cross girder of the demo bridge. Its stresses and its loss of section by age come
# from the shell model of the rating study in bridge.yaml. docs/companions/steel-fatigue.md explains each key.
kind: steel-fatigue
name: Cross girder of the demo bridge
rating_study: bridge.yaml
# rating_scenario: repaint  # If that study has several
loss_quantile: 0.5          # Of each zone's deepest loss, which is taken all over the zone
built_year: 1905
ages_years: [25, 50, 75, 100, 120, 140, 160, 180, 200, 225, 250]
target_betas: [2.3, 1.65]

detail: EN-71  # Often taken for riveted steel
curve_is: design
ultimate_mpa: 370
partial_factors: {gamma_ff: 1.0, gamma_mf: 1.15}  # Adds the damage check of EN 1993-1-9

trains:  # `spanlife train --list` names the library's vehicles
  early goods:
    speed_mph: 30
    vehicles: [{vehicle: A, count: 12}]
  passenger:
    speed_mph: 60
    vehicles: [{vehicle: SA134, count: 2}]
  freight:
    speed_mph: 40
    vehicles: [{vehicle: class-66}, {vehicle: D4, count: 18}]

traffic:  # Each period lasts until the next, and the last for ever
  - {from_year: 1905, trains_per_day: {early goods: 30}}
  - {from_year: 1970, trains_per_day: {passenger: 60, freight: 24}}

members:  # stress_factor is the gross section over the net section at the rivets
  - name: Middle cross girder
    girder_detail: {member: cross_girder, at_m: 4, flange: bottom}
    stress_factor: 1.15
  # - {name: Midspan flange, girder_detail: {at_m: 4, side: left}, stress_factor: 1.15}

assumed:
  - the bridge, its trains and its traffic
