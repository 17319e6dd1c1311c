// Starts a run's page, with what the reader sees first coming first.

(async () => {
  document.body.classList.toggle("single", ROWS.length < 2);
  await Promise.all([startDesign(), startFront()]);
  await breathe();
  startTable();
  performance.mark("usable");
  await breathe();
  if (DATA.parallel) await startTradeOffs();
  await finish();
})();
