# A 6.78 MHz link that powers an implant under the skin from a patch worn above it. Both coils are printed.
# How small can the implant be, and what does each millimetre cost in efficiency when the patch is off centre?
#
#   wptopt run pcb_implant.yaml                     searches, and writes runs/pcb_implant/report.html
#   wptopt pick runs/pcb_implant -o chosen.yaml     saves the best compromise as a design file
#   wptopt eval chosen.yaml                         prints all its metrics, the tuning capacitors among them
#
# Tissue is not modelled. It adds loss and capacitance, and its heating needs a study of its own.
name: pcb_implant
frequency: 6.78 MHz

tx:                                       # the patch: one layer on FR-4
  turns: {min: 2, max: 8}
  outer_diameter: {min: 30 mm, max: 60 mm}
  spacing: {min: 0.3 mm, max: 3 mm}
  conductor: {type: trace, width: {min: 0.5 mm, max: 3 mm}, thickness: 2 oz}

rx:                                       # the implant: both sides of a thin board, at body temperature
  turns: {min: 1, max: 6}
  layers: 2
  layer_pitch: 0.4 mm
  outer_diameter: {min: 8 mm, max: 20 mm}
  spacing: {min: 0.15 mm, max: 0.8 mm}
  conductor: {type: trace, width: {min: 0.15 mm, max: 1 mm}, thickness: 1 oz, temperature: 37 °C}

gap: 12 mm                                # the link is tuned here, and stays so
envelope:
  gap: [0 mm, 4 mm]                       # patients differ
  offset_x: [-8 mm, 8 mm]                 # the patch is placed by feel

link:
  topology: series-parallel               # a parallel capacitor lets a small coil feed a light load
  power: 30 mW
  load: 500 ohm                           # about 3.9 V
  capacitor_q: 800

objectives:
  - maximize: min(efficiency)
  - minimize: rx.outer_diameter

constraints:
  - rx.inner_diameter >= 4 mm             # room for the electronics
  - tx.inner_diameter >= 12 mm
  - tx.self_resonance >= 40 MHz           # well above the carrier, so that stray capacitance hardly detunes
  - rx.self_resonance >= 40 MHz

search:
  seed: 1
