name: model-1
tx:
  turns: {min: 3, max: 8}
  inner_radius: {min: 5 mm, max: 9 mm}
  pitch: 1.2 mm
  conductor: {type: wire, diameter: 1 mm}
rx: {same_as: tx}
gap: {min: 1.5 mm, max: 4 mm}
frequency: 500 kHz
objectives:
- {maximize: max_efficiency}
- {minimize: tx.mass}
constraints: [tx.inductance >= 0.3 uH]
search: {seed: 0, sampler: auto, evaluations: 120, front_size: 8}
