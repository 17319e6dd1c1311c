tx: {radii: [20 mm], conductor: {type: wire, diameter: 1 mm}}
search: {avoid: [saturation, frequency_splitting]}
