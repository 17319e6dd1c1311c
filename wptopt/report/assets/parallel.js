// Parallel coordinates that filter the front. Unlike Plotly's, they need no WebGL and can mark the chosen design.

const SHADES = 20; // lines of one shade share a path

/** Maps between a column's values and heights on its axis, from 0 to 1. */
function scaleOf({ least, most, axis }) {
  const [to, from] = axis.type === "log" ? [Math.log, Math.exp] : [Number, Number];
  const span = to(most) - to(least);
  return {
    height: (value) => (span ? (to(clamp(value, least, most)) - to(least)) / span : 0.5),
    value: (height) => from(to(least) + height * span),
  };
}

function shade(share) {
  const place = share * (DATA.shades.length - 1);
  const [[, low], [, high]] = [Math.floor, Math.ceil].map((round) => DATA.shades[round(place)]);
  return `color-mix(in srgb, ${high} ${100 * (place % 1)}%, ${low})`;
}

function limit(column, low, high) {
  const limits = new Map(state.limits);
  if (low === -Infinity && high === Infinity) limits.delete(column);
  else limits.set(column, [low, high]);
  filter({ limits });
}

/** An axis to drag along. The numbers at its ends are fields, in which limits can be typed instead. */
function parallelAxis(column) {
  const { height, value } = scaleOf(column);
  const worded = column.labels.length > 0;
  const short = (number) => Number(number.toPrecision(4));
  const endField = (label, extreme) =>
    element("input", { type: "number", step: "any", placeholder: short(extreme), "aria-label": label });
  const fields = [endField(`Least ${column.name}`, column.least), endField(`Greatest ${column.name}`, column.most)];
  const typed = (field, otherwise) => (field.value === "" ? otherwise : field.valueAsNumber);
  for (const field of fields) {
    field.addEventListener("change", () => limit(column, typed(fields[0], -Infinity), typed(fields[1], Infinity)));
  }
  const ticks = column.labels
    .map((label, index) => element("span", { title: label, style: `bottom: ${100 * height(index)}%` }, label))
    .slice(column.least, column.most + 1);
  const brush = element("i");
  const track = element("div", { class: "track" }, brush, ticks);
  const paint = (low, high) => (brush.style.inset = `${100 * (1 - high)}% 0 ${100 * low}%`);

  let start = null;
  const at = (event) => {
    const box = track.getBoundingClientRect();
    return clamp((box.bottom - event.clientY) / box.height, 0, 1);
  };
  const dragged = (event) => [start, at(event)].sort((a, b) => a - b);
  track.addEventListener("pointerdown", (event) => {
    start = at(event);
    track.setPointerCapture(event.pointerId);
  });
  track.addEventListener("pointermove", (event) => {
    if (start === null) return;
    brush.hidden = false;
    paint(...dragged(event));
  });
  track.addEventListener("pointerup", (event) => {
    if (start === null) return;
    const [low, high] = dragged(event);
    start = null;
    if (high - low < 0.015) return limit(column, -Infinity, Infinity); // a click
    const [up, down] = column.whole ? [Math.ceil, Math.floor] : [short, short];
    const ends = [low > 0 ? up(value(low)) : -Infinity, high < 1 ? down(value(high)) : Infinity];
    // Between two whole values, the nearer one is meant.
    limit(column, ...(ends[0] > ends[1] ? ends.fill(Math.round(value((low + high) / 2))) : ends));
  });
  track.addEventListener("pointercancel", () => (start = null));
  watch(["limits"], () => {
    const ends = state.limits.get(column) ?? [-Infinity, Infinity];
    brush.hidden = !state.limits.has(column);
    paint(...ends.map(height));
    fields.forEach((field, index) => (field.value = Number.isFinite(ends[index]) ? ends[index] : ""));
  });
  const label = element("p", { title: column.meaning }, breakable(column.name), element("small", {}, column.unit));
  const attributes = { class: `parallel-axis ${column.group.toLowerCase()}`, "data-name": column.name };
  return element("div", attributes, !worded && fields[1], track, !worded && fields[0], label);
}

function startParallel() {
  const columns = DATA.parallel.map((name) => COLUMNS.get(name));
  const heights = columns.map((column) => {
    const { height } = scaleOf(column);
    return column.values.map((value) => (value === null ? null : height(value)));
  });
  // A line breaks at a variable that its design does not have.
  const step = (row, index) => {
    if (heights[index][row] === null) return "";
    const joined = index > 0 && heights[index - 1][row] !== null;
    return `${joined ? "L" : "M"}${index + 0.5} ${Math.round(1000 * (1 - heights[index][row]))}`;
  };
  const lines = ROWS.map((row) => columns.map((_, index) => step(row, index)).join(""));
  const path = (rows, attributes) => shape("path", { d: rows.map((row) => lines[row]).join(""), ...attributes });
  const layer = () => shape("svg", { viewBox: `0 0 ${columns.length} 1000`, preserveAspectRatio: "none" });
  const [all, marked] = [layer(), layer()];
  all.style.strokeWidth = 1 / devicePixelRatio; // lines of one device pixel are far quicker to paint
  byId("parallel").append(all, marked, ...columns.map(parallelAxis));

  watch(["kept", "colour"], () => {
    const colour = COLUMNS.get(state.colour);
    const height = colour && scaleOf({ ...colour, axis: {} }).height; // the plots' colours are linear
    const groups = Array.from({ length: SHADES + 1 }, () => []);
    const groupOf = (row) => (colour ? Math.round(SHADES * height(colour.values[row] ?? colour.least)) || 0 : 0);
    for (const row of state.kept) groups[groupOf(row)].push(row);
    const stroke = (index) => `stroke: ${colour ? shade(index / SHADES) : DATA.uncoloured.color}`;
    all.classList.toggle("few", state.kept.length < 50);
    all.replaceChildren(
      path(state.kept === ROWS ? [] : ROWS, { class: "dropped" }),
      ...groups.map((rows, index) => path(rows, { style: stroke(index) })),
    );
  });
  watch(["chosen", "held"], () => {
    const held = state.held === null ? [] : [state.held];
    const paths = [[[...held, state.chosen], "halo"], [held, "held"], [[state.chosen], "chosen"]];
    marked.replaceChildren(...paths.map(([rows, name]) => path(rows, { class: name })));
  });
  marked.addEventListener("click", (event) => {
    const box = marked.getBoundingClientRect();
    const place = clamp((columns.length * (event.clientX - box.left)) / box.width - 0.5, 0, columns.length - 1);
    const [left, right] = [heights[Math.floor(place)], heights[Math.ceil(place)]];
    const wanted = (box.bottom - event.clientY) / box.height;
    const miss = (row) => Math.abs(left[row] + (place % 1) * (right[row] - left[row]) - wanted);
    const near = state.kept.filter((row) => left[row] !== null && right[row] !== null && miss(row) < 0.04);
    if (near.length) change({ chosen: near.reduce((best, row) => (miss(row) < miss(best) ? row : best)) });
  });

  byId("unwarned").parentNode.hidden = !DATA.warned.some(Boolean);
  byId("unwarned").addEventListener("change", (event) => filter({ unwarned: event.target.checked }));
  byId("clear-filters").addEventListener("click", () => filter({ limits: new Map(), unwarned: false }));
  watch(["kept"], () => {
    byId("clear-filters").disabled = state.kept === ROWS;
    byId("unwarned").checked = state.unwarned;
  });
}
