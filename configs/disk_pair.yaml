# Two planar disk coils on one axis: how much coupling can be had for how little force between them?
# Closer coils couple better but pull harder; fewer turns pull less but fall short of the inductance needed.
#
#   wptopt run disk_pair.yaml                     searches, and writes runs/disk_pair/report.html
#   wptopt pick runs/disk_pair -o chosen.yaml     saves the best compromise as a design file
#   wptopt eval chosen.yaml                       prints all its metrics
name: disk_pair

# Any value can be a range {min, max}, a range with a step, or {choices: [...]}. Lengths and the like need a unit.
tx:
  turns: {min: 5, max: 30}
  inner_diameter: 30 mm
  spacing: {min: 0.2 mm, max: 4 mm}   # between turns, edge to edge
  conductor: {type: wire, diameter: 1.5 mm}
  current: 10 A

rx:
  turns: {min: 5, max: 30}
  inner_diameter: 24 mm
  spacing: {min: 0.2 mm, max: 4 mm}
  conductor: {type: wire, diameter: 1.5 mm}
  current: 10 A

gap: {min: 10 mm, max: 40 mm}         # between the coils' mid-planes

objectives:
  - maximize: coupling
  - minimize: force                   # on one axis, the magnitude of the axial force

constraints:
  - tx.outer_diameter <= 140 mm
  - rx.outer_diameter <= 100 mm
  - tx.inductance >= 15 uH
  - rx.inductance >= 8 uH

search:
  seed: 1                             # the same seed gives the same front
