# Another scale: millimetres, nanohenries and milligrams, with a choice of wire and a stepped pitch.
name: implant
tx:
  turns: {min: 2, max: 20}
  inner_radius: {min: 2 mm, max: 25 mm, log: true}
  pitch: {min: 0.6 mm, max: 3 mm, step: 0.1 mm}
  conductor: {type: wire, diameter: 0.5 mm}
rx:
  turns: {min: 2, max: 25}
  inner_radius: {min: 0.5 mm, max: 5 mm}
  spacing: {min: 20 um, max: 400 um, log: true}
  conductor: {type: wire, diameter: {choices: [50 um, 80 um, 125 um, 200 um]}}
gap: 8 mm
objectives:
  - maximize: coupling
  - minimize: rx.mass
constraints:
  - rx.outer_diameter <= 10 mm
  - rx.inductance >= 400 nH
  - rx.dc_resistance <= 1 ohm
  - tx.inductance >= 1 uH
