# A free-positioning pad: a small receiver may lie up to 40 mm off centre, and its coupling should not care.
# Over an evenly wound coil the field peaks in the middle or over the winding. Turns that crowd towards the rim level it.
#
#   wptopt run flat_pad.yaml
name: flat_pad

tx:
  turns: {min: 6, max: 16}
  outer_diameter: 130 mm
  inner_diameter: {min: 6 mm, max: 110 mm}
  pitch_ratio: {min: 0.05, max: 1.5, log: true}   # outermost pitch over innermost; 1 is an even winding
  conductor: {type: wire, diameter: 1 mm}

rx:
  turns: 10
  outer_diameter: 40 mm
  pitch: 1 mm
  conductor: {type: wire, diameter: 0.8 mm}

gap: 8 mm
envelope:
  offset_x: [0 mm, 40 mm]       # both coils are round, so one direction stands for all

objectives:
  - maximize: min(coupling)     # the worst place on the pad
  - minimize: spread(coupling)  # (max - min) / mean

constraints:
  - tx.inductance >= 10 uH

search:
  seed: 1
