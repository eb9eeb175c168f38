# A branch line with two small bridges. Both are invented, and their samples are far too small to
# rate anything. config/README.md explains every key.
kind: route
name: Quarry branch
years: [2025, 2055]            # Each bridge is solved at its own age in these years.
speeds_mph: [10, 20, 40, 60]
realisations: 3                # For every bridge. Use 30 or more for a real assessment.

bridges:
  - study: mill-lane.yaml      # An ordinary rating study, which can also be run alone.
  - study: canal.yaml
    # scenario: repaint        # One of that study's scenarios. By default, nothing is done.

trains: [class-66, B2]         # Library names, or your own vehicle files.
