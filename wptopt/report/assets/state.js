// What the reader has chosen, and how values read. Designs are known by their row in the front.

const COLUMNS = new Map(DATA.columns.map((column) => [column.name, column]));
const ROWS = DATA.ids.map((_, row) => row);

const state = {
  ...DATA.view, // x, y and colour, as column names
  chosen: DATA.landmarks[0][1],
  held: null, // the design that the chosen one is compared with
  kept: ROWS, // the designs that pass the brushes
  sort: { name: "id", direction: 1 },
};
const watchers = [];

/** Calls `action` now, and whenever one of the `keys` of the state changes. */
function watch(keys, action) {
  watchers.push([keys, action]);
  return action();
}

function change(changes) {
  const changed = Object.keys(changes).filter((key) => state[key] !== changes[key]);
  Object.assign(state, changes);
  for (const [keys, action] of watchers) if (keys.some((key) => changed.includes(key))) action();
}

/** The kept rows, in the table's order. */
function ordered() {
  const { name, direction } = state.sort;
  const values = COLUMNS.get(name)?.values ?? DATA.ids;
  const missing = (row) => values[row] === null;
  return [...state.kept].sort((a, b) => missing(a) - missing(b) || direction * (values[a] - values[b]));
}

/** The design `count` rows down the table from the chosen one. */
function neighbour(count) {
  const order = ordered();
  return order[Math.max(0, Math.min(order.indexOf(state.chosen) + count, order.length - 1))] ?? state.chosen;
}

const landmarksOf = (row) => DATA.landmarks.filter((landmark) => landmark[1] === row).map(([name]) => name);

function numberText(value, digits = 4) {
  if (value === null) return "–";
  const size = Math.abs(value);
  if (size && (size < 1e-4 || size >= 1e7)) return value.toExponential(digits - 1).replaceAll("-", "−");
  const text = Number.isInteger(value) || size >= 10 ** digits - 0.5 ? value.toFixed(0) : value.toPrecision(digits);
  return text.replace("-", "−");
}

const withUnit = (text, unit) => (["", "°"].includes(unit) ? text + unit : `${text}\u00a0${unit}`);
const cellText = (column, row) => column.labels[column.values[row]] ?? numberText(column.values[row]);
const flag = (text) => element("span", { class: "flag" }, text);
