// The panel that shows the chosen design, alone or beside the held one.

async function inflate(text) {
  const bytes = Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));
  return new Response(new Response(bytes).body.pipeThrough(new DecompressionStream("deflate"))).json();
}

async function startDesign() {
  const designs = await inflate(DATA.designs);
  byId("previous").addEventListener("click", () => change({ chosen: neighbour(-1) }));
  byId("next").addEventListener("click", () => change({ chosen: neighbour(1) }));
  byId("compare").addEventListener("click", () => change({ held: state.held === null ? state.chosen : null }));
  byId("compare").parentNode.hidden = ROWS.length < 2;
  watch(["chosen", "held"], () => showDesigns(designs));
}

function showDesigns(designs) {
  const comparing = state.held !== null;
  const rows = shownRows();
  const ids = rows.map((row) => DATA.ids[row]);
  const tags = (row) => landmarksOf(row).map(({ name }) => element("span", { class: "landmark" }, name));
  byId("design").classList.toggle("pair", rows.length > 1);
  byId("design-title").replaceChildren(
    ...(rows.length > 1 ? [`Designs ${ids[0]} and ${ids[1]}`] : [`Design ${ids[0]} `, ...tags(rows[0])]),
  );
  byId("compare").setAttribute("aria-pressed", comparing);
  byId("compare").textContent = comparing ? "Stop comparing" : "Compare";
  byId("compare-hint").hidden = !comparing || rows.length > 1;
  byId("compare-hint").textContent = `Design ${ids[0]} is held. Choose another in the plot or the table.`;

  const pictures = drawings(rows.map((row) => designs[row].scene));
  const blocks = rows.map((row, index) => {
    const name = `${DATA.fileName}-${ids[index]}.yaml`;
    const save = { class: "download", title: name, onclick: () => download(name, designs[row].file) };
    const notices = (kind) =>
      designs[row][kind].length > 0 &&
      element("ul", { class: kind }, designs[row][kind].map((text) => element("li", {}, text)));
    return element(
      "div",
      {},
      rows.length > 1 && element("h4", {}, `Design ${ids[index]} `, tags(row)),
      pictures[index],
      notices("warnings"),
      notices("advice"),
      element("button", save, rows.length > 1 ? `Download ${ids[index]}` : "Download design file"),
    );
  });
  byId("drawings").replaceChildren(...blocks);
  byId("values").replaceChildren(...valueGroups(rows));
  byId("file").parentNode.hidden = rows.length > 1;
  byId("file").textContent = designs[state.chosen].file;
}

function download(name, text) {
  const href = URL.createObjectURL(new Blob([text], { type: "application/yaml" }));
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** The table of values: objectives, constraints with their margins, variables, and the metrics not yet shown. */
function valueGroups(rows) {
  const pair = rows.length > 1;
  const line = (label, column, remark) => {
    const sign = column.name.includes(" - ") ? "Δ\u00a0" : ""; // a comparison's column holds a difference
    const value = (row) => sign + valueText(column, row);
    const cells = pair
      ? [...rows.map((row) => [value(row), element("small", {}, remark(row))]), difference(column, rows)]
      : [value(rows[0]), remark(rows[0])];
    const heading = element("th", { scope: "row", title: column.meaning || column.name }, breakable(label));
    const kind = column.labels.length ? "number label" : "number";
    return element("tr", {}, heading, cells.map((content) => element("td", { class: kind }, content)));
  };
  const pin = (end) => (end ? flag(`at ${end}`) : "");
  const constrained = new Set(DATA.constraints.map(({ metric }) => metric));
  const linesOf = (group) =>
    DATA.columns
      .filter((column) => column.group === group && !(group === "Metrics" && constrained.has(column.name)))
      .map((column) => line(column.name, column, (row) => pin(column.pinned[row])));
  const groups = {
    Objectives: linesOf("Objectives"),
    Constraints: DATA.constraints.map((rule) => line(rule.text, COLUMNS.get(rule.metric), (row) => margin(rule, row))),
    Variables: linesOf("Variables"),
    Metrics: linesOf("Metrics"),
  };
  return Object.entries(groups)
    .filter(([, lines]) => lines.length)
    .map(([name, lines]) => {
      const alone = ["", name === "Constraints" ? "margin" : ""];
      const titles = pair ? [...rows.map((row) => String(DATA.ids[row])), "change"] : alone;
      const cells = titles.map((title) => element("td", { class: "number" }, title));
      const heading = element("th", { scope: "rowgroup" }, name);
      return element("tbody", {}, element("tr", { class: "group" }, heading, cells), lines);
    });
}

function margin(rule, row) {
  const share = rule.share[row] === null ? null : percentText(rule.share[row]);
  const distance = withUnit(numberText(rule.margin[row], 3), COLUMNS.get(rule.metric).unit);
  if (rule.binds[row]) return [flag("binds"), ` ${share ?? distance}`];
  return share ? [element("span", { class: "distance" }, `${distance} · `), share] : distance;
}

function difference(column, rows) {
  const [before, after] = rows.map((row) => column.values[row]);
  if (before === after || before === null || after === null || column.labels.length) return "";
  const sign = after > before ? "+" : "−";
  const size = Math.abs(after - before);
  // A percentage means nothing from zero, across zero or on a temperature scale.
  if (before * after <= 0 || column.unit === "°C") return withUnit(sign + numberText(size, 3), column.unit);
  return sign + percentText(size / Math.abs(before));
}
