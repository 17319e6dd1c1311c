// The front's plots. front.py builds the figures; here they only follow the reader's choices.

const HOVER_LINES = 16;
const INK = DATA.template.layout.font.color;
const plain = (text) => text.replace(/[&<>$]/g, (letter) => `&#${letter.charCodeAt(0)};`);
let hovers = {};

/** For each design, its objectives, whatever is plotted, and its variables. */
function hoverTexts() {
  const named = (group) => DATA.columns.filter((column) => column.group === group).map(({ name }) => name);
  const plotted = [state.x, state.y, state.z, state.colour].filter(Boolean);
  const names = [...new Set([...named("Objectives"), ...plotted, ...named("Variables")])].slice(0, HOVER_LINES);
  if (hovers.key !== names.join()) {
    const columns = names.map((name) => COLUMNS.get(name));
    const line = (column, row) => `${plain(column.name)}: <b>${plain(valueText(column, row))}</b>`;
    const heading = (row) => `<b>Design ${DATA.ids[row]}</b>${DATA.warned[row] ? " ⚠ has a warning" : ""}`;
    const texts = ROWS.map((row) => [heading(row), ...columns.map((column) => line(column, row))].join("<br>"));
    hovers = { key: names.join(), texts };
  }
  return hovers.texts;
}

/** Traces on the chosen `axes`, the first of them in the chosen colour. */
function tracesOn([points, ...marks], axes) {
  const colour = COLUMNS.get(state.colour);
  const colouring = colour ? { ...structuredClone(colour.colouring), color: colour.values } : DATA.uncoloured;
  const marker = { size: points.marker.size, ...colouring };
  return [{ ...points, marker, hoverinfo: "text", hovertext: hoverTexts() }, ...marks].map((trace) => {
    const places = axes.map((axis) => {
      const { values } = COLUMNS.get(state[axis]);
      return [axis, trace.meta.map((row) => values[row])];
    });
    return { ...trace, ...Object.fromEntries(places) };
  });
}

/** A label that points at each design on show. */
function pointers() {
  const arrow = { ax: -22, ay: -26, arrowcolor: INK, arrowhead: 2, arrowwidth: 1.5, standoff: 4 };
  return shownRows().flatMap((row) => {
    const [x, y] = [state.x, state.y].map((name) => {
      const { values, axis } = COLUMNS.get(name);
      return (axis.type === "log" ? Math.log10 : Number)(values[row] ?? NaN);
    });
    const label = { x, y, text: `<b>${DATA.ids[row]}</b>`, bgcolor: INK, font: { color: "white", size: 12 } };
    return Number.isFinite(x + y) ? [{ ...arrow, ...label }] : [];
  });
}

/** The axis of a column, with a range that the filters do not move. A zoom lasts until x or y changes. */
function axisOf(name) {
  const { axis, least, most } = COLUMNS.get(name);
  const [low, high] = axis.type === "log" ? [least, most].map(Math.log10) : [least, most];
  const room = 0.06 * (high - low);
  const range = room > 0 ? { range: [low - room, high + room] } : {};
  return { ...structuredClone(axis), ...range, uirevision: [state.x, state.y].join(), zeroline: false };
}

function drawFront() {
  const data = tracesOn(DATA.front.data, ["x", "y"]);
  data[0].selectedpoints = state.kept === ROWS ? null : state.kept;
  data[0].unselected = { marker: { color: "#d5dae1", opacity: 0.6 } };
  const axes = { xaxis: axisOf(state.x), yaxis: axisOf(state.y) };
  return draw("front", { data, layout: { ...DATA.front.layout, ...axes, annotations: pointers(), showlegend: false } });
}

function drawSolid() {
  const marker = { size: 12, symbol: "circle-open", color: INK };
  const rings = { ...DATA.solid.data[1], name: "Chosen", meta: shownRows(), marker };
  const data = tracesOn([...DATA.solid.data, rings], ["x", "y", "z"]);
  const kept = new Set(state.kept);
  data[0].x = data[0].x.map((value, row) => (kept.has(row) ? value : null));
  const layout = structuredClone({ ...DATA.solid.layout, uirevision: "kept" });
  for (const axis of "xyz") layout.scene[`${axis}axis`] = axisOf(state[axis]);
  return draw("solid", { data, layout });
}

function chooseOnClick(plot) {
  // Redrawing a 3-D plot from within its own event would fire that event again.
  plot.on("plotly_click", ({ points: [point] }) => {
    setTimeout(() => change({ chosen: point.data.meta[point.pointNumber] }));
  });
}

function startChooser(key) {
  for (const label of new Set(DATA.columns.map((column) => column.group))) {
    const columns = DATA.columns.filter((column) => column.group === label);
    byId(key).append(element("optgroup", { label }, columns.map(({ name }) => new Option(name, name))));
  }
  byId(key).value = state[key];
  byId(key).addEventListener("change", (event) => change({ [key]: event.target.value }));
}

async function startFront() {
  ["x", "y", "colour"].forEach(startChooser);
  for (const { name, row, sign } of DATA.landmarks) {
    const key = element("span", { class: "sign", "aria-hidden": "true" }, `${sign} `);
    const button = element("button", { onclick: () => change({ chosen: row }) }, key, name);
    byId("landmarks").append(button);
    watch(["chosen"], () => button.setAttribute("aria-pressed", row === state.chosen));
  }
  byId("landmarks").append(element("span", { class: "aside" }, "or click a point, a line or a row"));
  chooseOnClick(await watch(["x", "y", "colour", "chosen", "held", "kept"], drawFront));
}

async function startSolid() {
  startChooser("z");
  const plot = await drawSolid();
  if (!plot) {
    for (const node of byId("solid-card").querySelectorAll(".choosers, .note")) node.hidden = true;
    return;
  }
  chooseOnClick(plot);
  // Redrawing is slow without a graphics card, so it waits until the plot is in view.
  let [inView, stale] = [false, false];
  const refresh = () => {
    if (!inView || !stale) return;
    stale = false;
    drawSolid();
  };
  onChange(["x", "y", "z", "colour", "chosen", "held", "kept"], () => {
    stale = true;
    refresh();
  });
  new IntersectionObserver((entries) => {
    inView = entries.at(-1).isIntersecting;
    refresh();
  }).observe(plot);
}
