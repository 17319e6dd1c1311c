// The sortable table of designs.

const PAGE = 100; // rows laid out at a time; more follow as the reader scrolls

function startTable() {
  const table = byId("table");
  const scroller = table.parentNode;
  const body = element("tbody");
  const headers = [{ name: "id", unit: "", labels: [] }, ...DATA.columns].map(tableHeader);
  table.append(element("thead", {}, element("tr", {}, headers)), body);
  let order = [];

  /** Lays out the table at least as far as its `count`th row. */
  function extend(count) {
    body.append(...order.slice(body.rows.length, Math.ceil(count / PAGE) * PAGE).map(tableRow));
  }

  function highlight() {
    for (const line of body.querySelectorAll("[aria-selected], [tabindex='0']")) {
      line.removeAttribute("aria-selected");
      line.tabIndex = -1;
    }
    const [chosen, held] = [state.chosen, state.held].map((row) => body.rows[order.indexOf(row)]);
    for (const line of [chosen, held]) line?.setAttribute("aria-selected", "true");
    (chosen ?? body.rows[0])?.setAttribute("tabindex", "0");
    return chosen;
  }

  watch(["sort", "kept"], () => {
    order = ordered();
    body.replaceChildren();
    scroller.scrollTop = 0;
    extend(1);
    highlight();
    const total = `${ROWS.length.toLocaleString("en")} design${ROWS.length > 1 ? "s" : ""}`;
    byId("count").textContent = state.kept === ROWS ? total : `${order.length.toLocaleString("en")} of ${total}`;
  });
  watch(["chosen", "held"], () => {
    extend(order.indexOf(state.chosen) + 2);
    const line = highlight();
    if (!line) return;
    const above = line.offsetTop - table.tHead.offsetHeight;
    const below = line.offsetTop + line.offsetHeight - scroller.clientHeight;
    if (scroller.scrollTop > above || scroller.scrollTop < below) scroller.scrollTop = (above + below) / 2;
  });
  scroller.addEventListener("scroll", () => {
    if (scroller.scrollTop + 2 * scroller.clientHeight > scroller.scrollHeight) extend(body.rows.length + 1);
  });
  body.addEventListener("click", (event) => {
    change({ chosen: Number(event.target.closest("tr").dataset.row) });
    const { top, bottom } = byId("design").getBoundingClientRect();
    if (bottom < innerHeight / 2 && top < 0) byId("design").scrollIntoView({ behavior: "smooth" });
  });
  body.addEventListener("keydown", (event) => {
    const steps = { ArrowUp: -1, ArrowDown: 1, PageUp: -10, PageDown: 10, Home: -Infinity, End: Infinity };
    const step = { ...steps, Enter: 0, " ": 0 }[event.key];
    if (step === undefined) return;
    event.preventDefault();
    const index = Math.max(0, Math.min(event.target.sectionRowIndex + step, order.length - 1));
    change({ chosen: order[index] });
    extend(index + 1);
    body.rows[index].focus({ preventScroll: true });
  });
}

function tableHeader({ name, unit, labels, meaning = "" }) {
  const sort = () => change({ sort: { name, direction: state.sort.name === name ? -state.sort.direction : 1 } });
  const button = element("button", { onclick: sort, title: meaning }, name, element("small", {}, unit));
  const header = element("th", { scope: "col", class: labels.length || name === "id" ? "text" : "number" }, button);
  watch(["sort"], () => {
    const direction = state.sort.direction > 0 ? "ascending" : "descending";
    header.setAttribute("aria-sort", state.sort.name === name ? direction : "none");
  });
  return header;
}

function tableRow(row) {
  const names = landmarksOf(row);
  const marks = [
    names.length > 0 && element("span", { title: names.join(", ") }, row === DATA.landmarks[0][1] ? " ★" : " ◇"),
    DATA.warnings[row].length > 0 && element("span", { title: DATA.warnings[row].join("\n") }, " ⚠"),
  ];
  const cells = DATA.columns.map((column) =>
    element("td", { class: column.labels.length ? "text" : "number" }, cellText(column, row)),
  );
  const id = element("th", { scope: "row" }, String(DATA.ids[row]), marks);
  return element("tr", { "data-row": row, tabindex: -1 }, id, cells);
}
