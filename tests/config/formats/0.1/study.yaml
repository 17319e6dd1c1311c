# Every key of release 0.1. Later releases must read this file alike: never edit it.
name: every key
tx:
  choices:
    - shape: {choices: [circle, square, hexagon, octagon]}
      turns: {min: 4, max: 12, step: 2}
      inner_radius: {min: 10 mm, max: 4 cm, log: true}
      pitch: {min: 2 mm, max: 6 mm, step: 0.1 mm}
      pitch_ratio: {min: 0.8, max: 2}
      inductance_model: {choices: [turn_sum, mohan, disk_series, wheeler]}
      conductor:
        choices:
          - {type: wire, diameter: 18 AWG, insulation: 30 µm, permittivity: 3.2, material: aluminium}
          - {type: litz, strands: 100, strand_diameter: 0.08 mm, diameter: 1.2 mm, length_factor: 1.04}
          - {type: trace, width: 40 mil, thickness: 2 oz, conductivity: 50 MS/m, temperature: {min: 20 °C, max: 80 °C}}
    - shape: rectangle
      turns: 5
      inner_width: 40 mm
      inner_length: 60 mm
      spacing: 1 mm
      layers: 2
      layer_pitch: 2 mm
      conductor: &wire {type: wire, diameter: 1 mm}
      backing:
        - {material: ferrite, width: 80 mm, length: 100 mm, thickness: 2 mm, distance: 1 mm,
           permeability: {min: 40, max: 3000}, loss_tangent: 0.01, saturation: 400 mT}
        - {material: aluminium, diameter: 150 mm, thickness: 1 mm, distance: 5 mm, conductivity: 30 MS/m}
    - {shape: rectangle, turns: 5, outer_width: 60 mm, outer_length: 80 mm, pitch: 2 mm, conductor: *wire}
    - {turns: 5, inner_diameter: 30 mm, outer_diameter: 60 mm, conductor: *wire}
rx:
  choices:
    - {same_as: tx, turns: 3}
    - radii: [10 mm, 12 mm, {min: 15 mm, max: 25 mm}]
      layer_depths: [0, 1.6 mm]
      conductor: *wire
gap: {min: 20 mm, max: 40 mm}
offset_x: 1 mm
offset_y: -1 mm
rotation: {min: 0, max: 45 deg, step: 15 deg}
tilt_x: 1 deg
tilt_y: -0.02 rad
frequency: {choices: [85 kHz, 6.78 MHz]}
envelope:
  gap: [0, 5 mm]
  offset_x: [-5 mm, 5 mm]
  offset_y: [-2 mm, 2 mm]
  rotation: [-10 deg, 10 deg]
  tilt_x: [-2 deg, 2 deg]
  tilt_y: [0, 2 deg]
link:
  choices:
    - {topology: {choices: [series-series, series-parallel, lcc-series]}, power: 5 W, load: optimal, rectifier: true}
    - topology: lcc-lcc
      source_voltage: {min: 5 V, max: 24 V}
      load: 10 ohm
      rectifier: {choices: [none, full-bridge, half-bridge]}
      capacitor_q: 500
      inductor_q: 100
      tx_capacitance: 100 nF
      rx_capacitance: 120 nF
      tx_filter_inductance: 1 uH
      rx_filter_inductance: 0.5 uH
      tx_filter_capacitance: 1 uF
      rx_filter_capacitance: 2 uF
probes:
  bystander: [800 mm, 0, 75 mm]
objectives:
  - maximize: min(efficiency)
  - minimize: tx.mass
  - minimise: spread(coupling)
  - maximise: gap
constraints:
  - 1 uH <= tx.inductance <= 22 uH
  - max(field.bystander) < 27 uT
  - mean(efficiency) >= 50 %
  - rx.outer_diameter <= tx.outer_diameter
search: {seed: 7, sampler: auto, evaluations: 5000, timeout: 2 min, front_size: 200}
