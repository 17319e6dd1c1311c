# The cases of validate_plates.py, as design files. Fine litz keeps the windings' own eddy currents out of the comparison.
parts:
  - &litz1 {type: litz, strands: 200, strand_diameter: 0.02 mm, diameter: 1 mm}
  - &litz5 {type: litz, strands: 2000, strand_diameter: 0.02 mm, diameter: 5 mm}
  - &small {turns: 8, inner_radius: 10 mm, pitch: 1.5 mm, conductor: *litz1}
  - &smaller {turns: 6, inner_radius: 9 mm, pitch: 1.5 mm, conductor: *litz1}
  - &large {turns: 6, inner_radius: 90 mm, pitch: 12 mm, conductor: *litz5}
  - &tile {material: ferrite, permeability: 2000, diameter: 50 mm, thickness: 1 mm, distance: 1 mm}
  - &sheet {material: ferrite, permeability: 200, diameter: 40 mm, thickness: 0.5 mm, distance: 1 mm}
  - &shield {material: aluminium, diameter: 60 mm, thickness: 1 mm, distance: 3 mm}
  - &slab {material: ferrite, permeability: 2300, diameter: 340 mm, thickness: 5 mm, distance: 5 mm}
  - &lid {material: aluminium, diameter: 420 mm, thickness: 2 mm, distance: 15 mm}
  - &qi_tx {<<: *small, backing: [*tile]}
  - &lossy_tx {<<: *small, backing: [{<<: *tile, loss_tangent: 0.01}]}
  - &qi_rx {<<: *smaller, backing: [*sheet]}
  - &near {gap: 6 mm, frequency: 100 kHz, probes: {side: [45 mm, 0, 3 mm], far: [150 mm, 0, 20 mm], back: [10 mm, 0, -20 mm]}}
  - &wide {gap: 100 mm, frequency: 85 kHz, probes: {side: [400 mm, 0, 50 mm], far: [800 mm, 0, 50 mm], back: [50 mm, 0, 300 mm]}}
  - &ground {shape: rectangle, turns: 5, outer_width: 500 mm, outer_length: 620 mm, pitch: 22 mm, conductor: *litz5}
  - &ground_tiles {material: ferrite, permeability: 2300, width: 520 mm, length: 640 mm, thickness: 5 mm, distance: 12 mm}
  - &car {shape: square, turns: 5, outer_diameter: 300 mm, pitch: 14 mm, conductor: *litz5}
  - &car_tiles {material: ferrite, permeability: 2300, width: 320 mm, length: 320 mm, thickness: 5 mm, distance: 8 mm}
  - &car_shield {material: aluminium, width: 520 mm, length: 640 mm, thickness: 1 mm, distance: 20 mm}

coaxial:
  two ferrite disks: {<<: *near, tx: *qi_tx, rx: *qi_rx}
  bare coil over the other's ferrite: {<<: *near, tx: *lossy_tx, rx: *smaller}
  gap of 1.2 mm: {<<: *near, gap: 1.2 mm, tx: *lossy_tx, rx: *qi_rx}
  50 µm foil, µ 40:
    <<: *near
    tx: *qi_tx
    rx: {<<: *smaller, backing: [{<<: *sheet, permeability: 40, loss_tangent: 0.02, thickness: 0.05 mm, distance: 0.6 mm}]}
  50 µm foils, µ 3000:
    <<: *near
    tx: {<<: *small, backing: [{<<: *tile, permeability: 3000, thickness: 0.05 mm, distance: 0.55 mm}]}
    rx: {<<: *smaller, backing: [{<<: *sheet, permeability: 3000, thickness: 0.05 mm}]}
  100 mm rod:
    <<: *near
    tx: {<<: *small, backing: [{<<: *tile, diameter: 24 mm, thickness: 100 mm}]}
    rx: *qi_rx
  40 mm of aluminium: {<<: *near, probes: {side: [45 mm, 0, 3 mm]}, tx: {<<: *small, backing: [*tile, {<<: *shield, diameter: 52 mm, thickness: 40 mm}]}, rx: *qi_rx}
  10 mm block: {<<: *near, tx: {<<: *small, backing: [{<<: *tile, thickness: 10 mm}]}, rx: *qi_rx}
  coil overhangs its ferrite: {<<: *near, tx: {<<: *small, backing: [{<<: *tile, diameter: 30 mm, distance: 0.6 mm}]}, rx: *qi_rx}
  ferrite ten times the coil: {<<: *near, tx: {<<: *small, backing: [{<<: *tile, diameter: 400 mm}]}, rx: *qi_rx}
  two-layer board on foil:
    gap: 4 mm
    tx: *qi_tx
    rx:
      turns: 8
      inner_radius: 8 mm
      pitch: 1.2 mm
      layers: 2
      layer_pitch: 0.2 mm
      conductor: {type: trace, width: 1 mm, thickness: 0.07 mm}
      backing: [{<<: *sheet, thickness: 0.1 mm, distance: 0.1 mm}]
  shield at 500 Hz: {<<: *near, frequency: 500 Hz, tx: {<<: *small, backing: [*shield]}, rx: *smaller}
  shield at 10 kHz: {<<: *near, frequency: 10 kHz, tx: {<<: *small, backing: [*shield]}, rx: *smaller}
  shield at 1 MHz: {<<: *near, frequency: 1 MHz, tx: {<<: *small, backing: [*shield]}, rx: *qi_rx}
  ferrite and shield on both:
    <<: *near
    tx: {<<: *small, backing: [*tile, *shield]}
    rx: {<<: *smaller, backing: [*sheet, {<<: *shield, diameter: 46 mm}]}
  shield glued to ferrite of its size:
    <<: *near
    tx: {<<: *small, backing: [*tile, {<<: *shield, diameter: 50 mm, distance: 2 mm}]}
    rx: *qi_rx
  10 mm shield at 2 kHz, against the ferrite:
    <<: *near
    frequency: 2 kHz
    tx: {<<: *small, backing: [*tile, {<<: *shield, diameter: 52 mm, thickness: 10 mm, distance: 2 mm}]}
    rx: *smaller
  coil overhangs a 10 mm shield: {<<: *near, tx: {<<: *small, backing: [{<<: *shield, diameter: 30 mm, thickness: 10 mm, distance: 1 mm}]}, rx: *qi_rx}
  foil on 35 µm copper at 2 MHz:
    <<: *near
    frequency: 2 MHz
    tx: *small
    rx:
      <<: *smaller
      backing:
        - {<<: *sheet, permeability: 120, thickness: 0.1 mm}
        - {material: copper, diameter: 60 mm, thickness: 0.035 mm, distance: 1.1 mm}
  turns at the rim of a foil on copper:
    <<: *near
    frequency: 1 MHz
    tx:
      {turns: 4, outer_diameter: 40 mm, pitch: 1 mm, conductor: &fine {<<: *litz1, strands: 7, diameter: 0.2 mm}, backing: [
        {<<: *sheet, permeability: 100, diameter: 41 mm, thickness: 0.1 mm, distance: 0.15 mm},
        {material: copper, diameter: 60 mm, thickness: 0.05 mm, distance: 0.25 mm}]}
    rx: *smaller
  two ferrites and a shield:
    <<: *near
    tx: {<<: *small, backing: [{<<: *sheet, diameter: 30 mm, distance: 0.5 mm}, *tile, *shield]}
    rx: *qi_rx
  round vehicle pads: {<<: *wide, tx: {<<: *large, backing: [*slab, *lid]}, rx: {<<: *large, backing: [*slab, *lid]}}

spatial:
  disks, 8 mm off axis: {<<: *near, offset_x: 8 mm, tx: *qi_tx, rx: *qi_rx}
  disks, off axis and tilted 15°: {<<: *near, gap: 12 mm, offset_x: 6 mm, tilt_y: 15 deg, tx: *qi_tx, rx: *qi_rx}
  bare coil tilted 40° over a disk: {<<: *near, gap: 15 mm, offset_x: 5 mm, tilt_y: -40 deg, tx: *lossy_tx, rx: *smaller}
  hexagon on a disk, round coil on a rectangle:
    <<: *near
    offset_x: 5 mm
    tx: {<<: *qi_tx, shape: hexagon}
    rx: {<<: *smaller, backing: [{material: ferrite, permeability: 800, width: 38 mm, length: 46 mm, thickness: 0.6 mm, distance: 1 mm}]}
  rectangles, offset, turned 30° and tilted:
    <<: *near
    gap: 10 mm
    offset_x: 5 mm
    offset_y: -4 mm
    rotation: 30 deg
    tilt_x: 5 deg
    tx:
      {shape: rectangle, turns: 5, outer_width: 36 mm, outer_length: 48 mm, pitch: 2 mm, conductor: *litz1,
       backing: [{material: ferrite, permeability: 3000, width: 42 mm, length: 54 mm, thickness: 2 mm, distance: 1.5 mm}]}
    rx:
      {shape: square, turns: 4, outer_diameter: 32 mm, pitch: 2 mm, conductor: *litz1,
       backing: [{material: ferrite, permeability: 400, width: 36 mm, length: 36 mm, thickness: 1.5 mm, distance: 1.5 mm}]}
  rectangles on 0.1 mm foil, µ 45, 3 mm apart:
    <<: *near
    gap: 3 mm
    offset_x: 6 mm
    tx: &tag
      {shape: rectangle, turns: 3, outer_width: 40 mm, outer_length: 24 mm, pitch: 1.5 mm, conductor: *litz1,
       backing: [{material: ferrite, permeability: 45, width: 45 mm, length: 28 mm, thickness: 0.1 mm, distance: 1 mm}]}
    rx: *tag
  square coil overhangs its ferrite:
    <<: *near
    offset_x: 4 mm
    tx: {<<: *small, shape: square, backing: [{material: ferrite, width: 34 mm, length: 50 mm, thickness: 1 mm, distance: 1.5 mm}]}
    rx: *smaller
  rectangular shield at 5 kHz:
    <<: *near
    frequency: 5 kHz
    offset_x: 8 mm
    tx: {<<: *small, backing: [{material: aluminium, width: 50 mm, length: 70 mm, thickness: 1 mm, distance: 3 mm}]}
    rx: *smaller
  ferrite disk on a rectangular shield:
    <<: *near
    tx: {<<: *small, backing: [*tile, {material: aluminium, width: 56 mm, length: 76 mm, thickness: 0.5 mm, distance: 4 mm}]}
    rx: *smaller
  vehicle pads, 75 mm and 100 mm off:
    {<<: *wide, gap: 150 mm, offset_x: 75 mm, offset_y: 100 mm, tx: {<<: *ground, backing: [*ground_tiles]}, rx: {<<: *car, backing: [*car_tiles]}}
  vehicle pads with a shield:
    {<<: *wide, gap: 150 mm, tx: {<<: *ground, backing: [*ground_tiles]}, rx: {<<: *car, backing: [*car_tiles, *car_shield]}}
