# A 5 W receiver for a phone-size gadget, on a Qi A11 transmitter that is given.
# How light can it be, and how efficient wherever it is put down within 5 mm of the centre?
#
#   wptopt run qi_receiver.yaml                     searches, and writes runs/qi_receiver/report.html
#   wptopt pick runs/qi_receiver -o chosen.yaml     saves the best compromise as a design file
name: qi_receiver
frequency: 140 kHz

tx:                                   # A11: 10 turns of litz, about 6.3 uH on its ferrite
  turns: 10
  inner_diameter: 20.5 mm
  outer_diameter: 44 mm
  conductor: {type: litz, strands: 105, strand_diameter: 0.08 mm, diameter: 1.15 mm}
  backing:
    - {material: ferrite, permeability: 2000, loss_tangent: 0.01, diameter: 50 mm, thickness: 1 mm, distance: 1 mm}

rx:
  turns: {min: 8, max: 20}
  outer_diameter: {min: 28 mm, max: 48 mm}
  spacing: {min: 0.02 mm, max: 0.6 mm}
  conductor:
    choices:
      - {type: litz, strands: 12, strand_diameter: 0.08 mm, diameter: 0.4 mm}
      - {type: litz, strands: 24, strand_diameter: 0.08 mm, diameter: 0.55 mm}
      - {type: litz, strands: 48, strand_diameter: 0.08 mm, diameter: 0.78 mm}
  backing:
    # Steps let designs share their plates, which are then solved only once.
    - material: ferrite
      permeability: 650
      loss_tangent: 0.02
      diameter: {min: 32 mm, max: 50 mm, step: 2 mm}
      thickness: {choices: [0.2 mm, 0.3 mm, 0.5 mm]}
      distance: 0.5 mm                # from the winding's mid-plane

gap: 7 mm                             # both housings, and half of each winding

# Everything is round, so offsets along x cover every direction.
envelope:
  offset_x: [-5 mm, 5 mm]

link: {topology: series-series, power: 5 W, load: 13 ohm}   # as a 9 V charger appears through its diode bridge

objectives:
  - maximize: min(efficiency)
  - minimize: rx.mass

constraints:
  - 8 uH <= rx.inductance <= 20 uH
  - rx.inner_diameter >= 10 mm
  - max(rx.peak_flux_density) <= 200 mT   # well short of saturation

search:
  seed: 1
  evaluations: 600                    # about a minute; more fill in the front
