// The front's plots. front.py builds the figures; here they only follow the reader's choices.

/** `figure`'s traces on the named columns, and a ring round each design on show. */
function tracesOn(figure, names, ring) {
  const [points, ...marks] = figure.data;
  const rings = [
    ["Chosen", state.chosen, "circle-open"],
    ["Held", state.held, "square-open"],
  ].map(([name, row, symbol]) => ({
    ...marks[0],
    name,
    meta: row === null ? [] : [row],
    marker: { ...ring, symbol, color: "#1c2430" },
    legendrank: 2000,
  }));
  return [points, ...marks, ...rings].map((trace) => {
    const places = Object.entries(names).map(([axis, name]) => {
      const { values } = COLUMNS.get(name);
      return [axis, trace.meta.map((row) => values[row])];
    });
    return { ...trace, ...Object.fromEntries(places) };
  });
}

function drawFront() {
  const data = tracesOn(DATA.front, { x: state.x, y: state.y }, { size: 24, line: { width: 2 } });
  const colour = COLUMNS.get(state.colour);
  const colouring = colour ? { ...colour.colouring, color: colour.values } : DATA.uncoloured;
  Object.assign(data[0], {
    marker: { size: data[0].marker.size, ...colouring },
    selectedpoints: state.kept === ROWS ? null : state.kept,
    unselected: { marker: { color: "#d5dae1", opacity: 0.6 } },
  });
  const axis = (name) => ({ ...structuredClone(COLUMNS.get(name).axis), uirevision: name, zeroline: false });
  const layout = { ...DATA.front.layout, xaxis: axis(state.x), yaxis: axis(state.y) };
  return draw("front", { data, layout });
}

function drawSolid() {
  const [x, y, z] = DATA.columns.map((column) => column.name);
  const data = tracesOn(DATA.solid, { x, y, z }, { size: 12 });
  const kept = new Set(state.kept);
  data[0].x = data[0].x.map((value, row) => (kept.has(row) ? value : null));
  const layout = structuredClone({ ...DATA.solid.layout, uirevision: "kept" });
  for (const [axis, name] of Object.entries({ x, y, z })) {
    const sorted = [...COLUMNS.get(name).values].sort((a, b) => a - b);
    layout.scene[`${axis}axis`].autorangeoptions = { include: [sorted[0], sorted.at(-1)] }; // filters move nothing
  }
  return draw("solid", { data, layout });
}

function chooseOnClick(plot) {
  // Redrawing a 3-D plot from within its own event would fire that event again.
  plot?.on("plotly_click", ({ points: [point] }) => {
    setTimeout(() => change({ chosen: point.data.meta[point.pointNumber] }));
  });
}

async function startFront() {
  for (const key of ["x", "y", "colour"]) {
    for (const label of new Set(DATA.columns.map((column) => column.group))) {
      const columns = DATA.columns.filter((column) => column.group === label);
      byId(key).append(element("optgroup", { label }, columns.map(({ name }) => new Option(name, name))));
    }
    byId(key).value = state[key];
    byId(key).addEventListener("change", (event) => change({ [key]: event.target.value }));
  }
  const buttons = DATA.landmarks.map(([name, row]) => element("button", { onclick: () => change({ chosen: row }) }, name));
  byId("landmarks").append(...buttons, element("span", { class: "aside" }, "or click a point or a row"));
  watch(["chosen"], () =>
    buttons.forEach((button, index) => button.setAttribute("aria-pressed", DATA.landmarks[index][1] === state.chosen)),
  );
  chooseOnClick(await watch(["x", "y", "colour", "chosen", "held", "kept"], drawFront));
}

async function startTradeOffs() {
  const drawParallel = () => draw("parallel", structuredClone(DATA.parallel));
  if (canDraw(DATA.parallel)) {
    const labels = DATA.parallel.data[0].dimensions.map(({ label }) => label.split("<br>")[0].length);
    byId("parallel").style.minWidth = `${labels.length * Math.max(70, 6 * Math.max(...labels))}px`;
  }
  const parallel = await drawParallel();
  if (!parallel) {
    for (const node of byId("trade-offs").querySelectorAll("#solid, .note, button")) node.hidden = true;
    byId("parallel").append(" The plot above can show any two objectives, with a third as colour.");
    return;
  }
  parallel.on("plotly_restyle", () => {
    const brushed = parallel.data[0].dimensions.filter((dimension) => dimension.constraintrange?.length);
    const passes = (row, { values, constraintrange: ranges }) =>
      (Array.isArray(ranges[0]) ? ranges : [ranges]).some(([low, high]) => low <= values[row] && values[row] <= high);
    change({ kept: brushed.length ? ROWS.filter((row) => brushed.every((axis) => passes(row, axis))) : ROWS });
  });
  byId("clear-brushes").addEventListener("click", () => {
    drawParallel();
    change({ kept: ROWS });
  });
  watch(["kept"], () => (byId("clear-brushes").disabled = state.kept === ROWS));
  await breathe();
  chooseOnClick(await watch(["chosen", "held", "kept"], drawSolid));
}
