name: charging-pad
tx:
  turns: {min: 4, max: 30}
  inner_radius: {min: 5 mm, max: 40 mm}
  pitch: {min: 1.2 mm, max: 6 mm, step: 0.1 mm}    # step is optional; so is `log: true`
  conductor: {choices: [{type: wire, diameter: 1 mm}, {type: wire, diameter: 18 AWG}]}
  current: 10 A
rx:
  radii: [10 mm, 12 mm, 15 mm, {min: 17 mm, max: 25 mm}]
  conductor: {type: wire, diameter: 1 mm}
gap: {min: 10 mm, max: 40 mm}
objectives:
  - maximize: coupling
  - minimize: force
constraints:
  - tx.outer_diameter <= 120 mm
  - 18 uH <= tx.inductance <= 22 uH
search: {seed: 1}
