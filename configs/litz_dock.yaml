# A 100 W charging dock for a mobile robot, with air-cored litz coils at 140 kHz. The robot parks up to 20 mm off centre.
# How much efficiency does each gram of copper buy, within the voltage ratings of the resonant capacitors?
#
#   wptopt run litz_dock.yaml                     searches, and writes runs/litz_dock/report.html
#   wptopt pick runs/litz_dock -o chosen.yaml     saves the best compromise as a design file
#   wptopt eval chosen.yaml                       prints all its metrics, the tuning capacitors among them
name: litz_dock
frequency: 140 kHz

tx:
  turns: {min: 4, max: 24}
  outer_diameter: {min: 100 mm, max: 180 mm}
  spacing: {min: 0.2 mm, max: 5 mm}
  conductor:
    choices:                              # stock bundles; the diameter includes the serving
      - {type: litz, strands: 120, strand_diameter: 0.1 mm, diameter: 1.55 mm, length_factor: 1.03}
      - {type: litz, strands: 180, strand_diameter: 0.1 mm, diameter: 1.9 mm, length_factor: 1.03}
      - {type: litz, strands: 270, strand_diameter: 0.1 mm, diameter: 2.3 mm, length_factor: 1.04}
      - {type: litz, strands: 630, strand_diameter: 0.071 mm, diameter: 2.6 mm, length_factor: 1.05}

rx:
  same_as: tx                             # one part number for both coils

gap: 65 mm                                # the robot's ground clearance; the link is tuned here, and stays so
envelope:
  gap: [0 mm, 10 mm]                      # tyres and floors vary
  offset_x: [-20 mm, 20 mm]

link:
  topology: series-series
  power: 100 W
  load: 5.76 ohm                          # a 24 V battery at that power
  rectifier: full-bridge
  capacitor_q: 1000

objectives:
  - maximize: min(efficiency)
  - minimize: tx.conductor_mass           # copper in each coil

constraints:
  - max(tx.capacitor_voltage) <= 250 V    # RMS, at the worst pose
  - max(rx.capacitor_voltage) <= 100 V    # the robot has room only for small parts
  - max(tx.current_density) <= 10 A/mm²   # no fan

search:
  seed: 1
