# An 11 kW, 85 kHz charger for a car: a rectangular pad on the ground, and a smaller one under an aluminium shield.
# How light can the car's pad be, and how efficient when parked badly, with the stray field beside the car limited?
#
#   wptopt run vehicle_pad.yaml                     searches, and writes runs/vehicle_pad/report.html
#   wptopt pick runs/vehicle_pad -o chosen.yaml     saves the best compromise as a design file
name: vehicle_pad
frequency: 85 kHz

tx:
  shape: rectangle                    # x runs along the car, y across it
  turns: 8
  outer_width: 500 mm
  outer_length: 650 mm
  pitch: 18 mm
  conductor: {type: litz, strands: 3000, strand_diameter: 0.071 mm, diameter: 6 mm}
  backing:                            # a floor of tiles, taken as one plate
    - {material: ferrite, permeability: 2000, loss_tangent: 0.01, width: 520 mm, length: 670 mm, thickness: 5 mm, distance: 15 mm}

rx:
  shape: square
  turns: {min: 6, max: 14}
  outer_diameter: {min: 260 mm, max: 400 mm}   # across flats
  pitch: {min: 6 mm, max: 14 mm}
  conductor: {type: litz, strands: 2000, strand_diameter: 0.071 mm, diameter: 5 mm}
  backing:
    # Steps let designs share their plates, which are then solved only once.
    - material: ferrite
      permeability: 2000
      loss_tangent: 0.01
      width: {min: 300 mm, max: 420 mm, step: 60 mm}
      length: {min: 300 mm, max: 420 mm, step: 60 mm}
      thickness: 4 mm
      distance: 8 mm                  # from the winding's mid-plane
    - {material: aluminium, width: 600 mm, length: 600 mm, thickness: 1 mm, distance: 20 mm}

# Designed for the worst parking: 75 mm short and 100 mm to the side, towards the bystander.
gap: 150 mm
offset_x: 75 mm
offset_y: 100 mm

link: {topology: series-series, power: 11 kW, load: 14.5 ohm, rectifier: true}   # a 400 V battery

probes:
  bystander: [75 mm, 900 mm, 75 mm]   # 800 mm from the car's centre line, halfway up the gap

objectives:
  - maximize: efficiency
  - minimize: rx.mass

constraints:
  - field.bystander <= 15 uT
  - tx.current <= 90 A
  - rx.peak_flux_density <= 200 mT    # well short of saturation

search:
  seed: 1
  evaluations: 600                    # about a minute; more fill in the front
