name: format-1
tx:
  turns: {min: 3, max: 14}
  inner_radius: {min: 8 mm, max: 16 mm}
  pitch: {min: 1.5 mm, max: 2.5 mm, step: 0.5 mm}
  conductor:
    choices:
    - {type: wire, diameter: 1 mm}
    - {type: wire, diameter: 0.8118209703737737 mm}
rx: {same_as: tx}
gap: {min: 10 mm, max: 25 mm}
objectives:
- {maximize: coupling}
- {minimize: force}
constraints: [tx.inductance >= 2 uH]
search: {seed: 0, sampler: auto, evaluations: 60, front_size: 5}
