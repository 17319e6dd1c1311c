# Both inductances must lie in a window 5 % wide, which fewer than one random design in a thousand meets.
name: window
tx:
  turns: {min: 4, max: 30}
  inner_radius: {min: 5 mm, max: 40 mm}
  pitch: {min: 1.2 mm, max: 6 mm}
  conductor: {type: wire, diameter: 1 mm}
rx:
  turns: {min: 4, max: 30}
  inner_radius: {min: 5 mm, max: 30 mm}
  pitch: {min: 1.2 mm, max: 6 mm}
  conductor: {type: wire, diameter: 1 mm}
gap: 15 mm
objectives:
  - maximize: coupling
  - minimize: rx.outer_diameter
constraints:
  - 23.4 uH <= tx.inductance <= 24.6 uH
  - 9.75 uH <= rx.inductance <= 10.25 uH
  - tx.outer_diameter <= 120 mm
  - rx.outer_diameter <= 90 mm
