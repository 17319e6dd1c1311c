// Starts a run's page, with what the reader sees first coming first.

function showCount() {
  const total = `${ROWS.length.toLocaleString("en")} designs`;
  const text = state.kept === ROWS ? total : `${state.kept.length.toLocaleString("en")} of ${total}`;
  for (const node of document.querySelectorAll(".count")) node.textContent = text;
}

(async () => {
  const several = ROWS.length > 1;
  if (!DATA.figures.convergence) byId("convergence-card").remove();
  await Promise.all([startDesign(), several && startFront()]);
  if (several) {
    await breathe();
    watch(["kept"], showCount);
    startTable();
    startParallel();
  }
  performance.mark("usable");
  await breathe();
  await drawFigures();
  if (DATA.solid) await startSolid();
  finish();
})();
