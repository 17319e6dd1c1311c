# Three objectives, at the scale of a vehicle pad.
name: vehicle
tx:
  turns: {min: 4, max: 24}
  inner_radius: {min: 50 mm, max: 300 mm}
  pitch: {min: 6 mm, max: 30 mm}
  conductor: {type: wire, diameter: 5 mm}
  current: 40 A
rx:
  turns: {min: 4, max: 24}
  inner_radius: {min: 50 mm, max: 200 mm}
  pitch: {min: 6 mm, max: 30 mm}
  conductor: {type: wire, diameter: 5 mm}
  current: 40 A
gap: {min: 100 mm, max: 250 mm}
objectives:
  - maximize: coupling
  - minimize: force
  - minimize: rx.mass
constraints:
  - tx.outer_diameter <= 750 mm
  - rx.outer_diameter <= 450 mm
  - tx.inductance >= 40 uH
  - rx.inductance >= 15 uH
