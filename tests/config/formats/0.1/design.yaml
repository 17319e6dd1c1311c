# A design of release 0.1, with the currents that a study with a link cannot give.
# Later releases must read this file alike: never edit it.
name: one design
tx:
  turns: 10
  inner_diameter: 20.5 mm
  spacing: 10 mil
  layers: 2
  layer_pitch: 1.2 mm
  conductor: {type: litz, strands: 105, strand_diameter: 40 AWG, diameter: 1.15 mm, temperature: 60 °C}
  backing:
    - {material: ferrite, diameter: 6 cm, thickness: 2.5 mm, distance: 1 mm, permeability: 2300, loss_tangent: 1 %}
  current: 2 A
rx:
  same_as: tx
  turns: 8
  conductor: {type: trace, width: 0.8 mm, thickness: 1 oz}
  backing: null
  current: -500 mA
gap: 5 mm
frequency: 127.7 kHz
envelope: {gap: [-1 mm, 2 mm]}
probes:
  case: [40 mm, 0, 2.5 mm]
constraints:
  - tx.quality_factor >= 50
