// The sortable table of designs. Only the rows near the visible ones exist, so its length costs nothing.

const ROW_HEIGHT = 30;
const WINDOW = 36; // rows laid out at a time

function startTable() {
  const table = byId("table");
  const scroller = table.parentNode;
  const body = element("tbody");
  const [above, below] = [element("tbody", { class: "spacer" }), element("tbody", { class: "spacer" })];
  const id = { name: "id", unit: "", labels: [], values: DATA.ids, whole: true, meaning: "as in front.csv" };
  table.append(element("thead", {}, element("tr", {}, [id, ...DATA.columns].map(tableHeader))), above, body, below);
  table.style.setProperty("--row", `${ROW_HEIGHT}px`);
  let [order, first] = [[], 0];

  /** Lays out the rows round `offset` pixels of scroll. */
  function layOut(offset) {
    first = clamp(Math.floor(offset / ROW_HEIGHT) - WINDOW / 3, 0, order.length - WINDOW);
    const rows = order.slice(first, first + WINDOW);
    above.style.height = `${first * ROW_HEIGHT}px`;
    below.style.height = `${(order.length - first - rows.length) * ROW_HEIGHT}px`;
    body.replaceChildren(...rows.map((row, index) => tableRow(row, first + index)));
  }

  function scrollTo(offset) {
    layOut(offset);
    scroller.scrollTop = offset;
  }

  watch(["sort", "kept"], () => {
    order = ordered();
    table.setAttribute("aria-rowcount", order.length + 1);
    scrollTo(0);
  });
  watch(["chosen", "held"], () => {
    const top = order.indexOf(state.chosen) * ROW_HEIGHT;
    const room = scroller.clientHeight - table.tHead.offsetHeight - ROW_HEIGHT;
    const inView = top < 0 || (top >= scroller.scrollTop - 1 && top <= scroller.scrollTop + room + 1);
    scrollTo(inView ? scroller.scrollTop : Math.max(top - ROW_HEIGHT * Math.floor(room / 2 / ROW_HEIGHT), 0));
  });
  scroller.addEventListener("scroll", () => {
    const lead = scroller.scrollTop / ROW_HEIGHT - first;
    const nearEnd = (lead < WINDOW / 6 && first > 0) || (lead > WINDOW / 2 && first + WINDOW < order.length);
    if (nearEnd) layOut(scroller.scrollTop);
  });
  body.addEventListener("click", (event) => {
    const line = event.target.closest("tr");
    if (!line) return;
    change({ chosen: Number(line.dataset.row) });
    const { top, bottom } = byId("design").getBoundingClientRect();
    if (bottom < innerHeight / 2 && top < 0) byId("design").scrollIntoView({ behavior: "smooth" });
  });
  scroller.addEventListener("keydown", (event) => {
    const step = { ArrowUp: -1, ArrowDown: 1, PageUp: -10, PageDown: 10, Home: -Infinity, End: Infinity }[event.key];
    if (step === undefined) return;
    event.preventDefault();
    change({ chosen: neighbour(step) });
  });
}

function tableHeader(column) {
  const { name, unit, labels, meaning } = column;
  const sort = () => change({ sort: { name, direction: state.sort.name === name ? -state.sort.direction : 1 } });
  // As wide as the widest cell of all, so that columns stay put while rows come and go.
  const letters = ROWS.reduce((most, row) => Math.max(most, cellText(column, row).length), 0) + (name === "id" ? 4 : 0);
  const button = element("button", { onclick: sort, title: meaning }, name, element("small", {}, unit));
  const kind = labels.length || name === "id" ? "text" : "number";
  const style = `min-width: calc(${0.9 * letters}ch + 20px)`;
  const header = element("th", { scope: "col", class: kind, style }, button);
  watch(["sort"], () => {
    const direction = state.sort.direction > 0 ? "ascending" : "descending";
    header.setAttribute("aria-sort", state.sort.name === name ? direction : "none");
  });
  return header;
}

function tableRow(row, place) {
  const marks = landmarksOf(row).map(({ name, sign }) => element("span", { title: name }, ` ${sign}`));
  const warning = Boolean(DATA.warned[row]) && element("span", { title: "Has a warning" }, " ⚠");
  const cells = DATA.columns.map((column) =>
    element("td", { class: column.labels.length ? "text" : "number" }, cellText(column, row)),
  );
  const id = element("th", { scope: "row" }, String(DATA.ids[row]), marks, warning);
  const selected = row === state.chosen || row === state.held;
  return element("tr", { "data-row": row, "aria-rowindex": place + 2, "aria-selected": selected }, id, cells);
}
