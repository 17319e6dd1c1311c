# Every turn's radius is a variable, twenty in all. The ranges overlap, and in most random designs two turns collide.
name: radii
tx:
  radii:
    - {min: 4 mm, max: 36 mm}
    - {min: 7 mm, max: 40 mm}
    - {min: 10 mm, max: 44 mm}
    - {min: 13 mm, max: 48 mm}
    - {min: 16 mm, max: 52 mm}
    - {min: 19 mm, max: 56 mm}
    - {min: 22 mm, max: 60 mm}
    - {min: 25 mm, max: 60 mm}
    - {min: 28 mm, max: 60 mm}
    - {min: 31 mm, max: 60 mm}
  conductor: {type: wire, diameter: 1 mm}
  current: 10 A
rx:
  radii:
    - {min: 4 mm, max: 26 mm}
    - {min: 6 mm, max: 28 mm}
    - {min: 8 mm, max: 30 mm}
    - {min: 10 mm, max: 32 mm}
    - {min: 12 mm, max: 34 mm}
    - {min: 14 mm, max: 36 mm}
    - {min: 16 mm, max: 38 mm}
    - {min: 18 mm, max: 40 mm}
    - {min: 20 mm, max: 40 mm}
    - {min: 22 mm, max: 40 mm}
  conductor: {type: wire, diameter: 1 mm}
  current: 10 A
gap: 15 mm
objectives:
  - maximize: coupling
  - minimize: force
constraints:
  - tx.inductance >= 6 uH
  - rx.inductance >= 3 uH
