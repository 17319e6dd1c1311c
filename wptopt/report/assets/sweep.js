// Starts a sweep's page. Its maps all show the same slice, whichever slider was moved.

drawFigures().then(() => {
  const maps = [...document.querySelectorAll(".plot")].filter((plot) => plot.layout.sliders);
  for (const map of maps) {
    map.on("plotly_sliderend", () => {
      const { active, steps } = map.layout.sliders[0];
      for (const other of maps.filter((other) => other !== map)) {
        Plotly.update(other, structuredClone(steps[active].args[0]), { "sliders[0].active": active });
      }
    });
  }
  finish();
});
