// What the reader has chosen, and how values read. Designs are known by their row in the front.

const ROWS = DATA.ids.map((_, row) => row);
const COLUMNS = new Map(DATA.columns.map((column) => [column.name, column]));
for (const column of DATA.columns) {
  const known = column.values.filter((value) => value !== null);
  column.least = known.reduce((a, b) => Math.min(a, b), Infinity);
  column.most = known.reduce((a, b) => Math.max(a, b), -Infinity);
  column.whole = known.every(Number.isInteger);
}

const state = {
  ...DATA.view, // x, y, z and colour, as column names
  chosen: DATA.landmarks[0].row,
  held: null, // the design that the chosen one is compared with
  limits: new Map(), // for each filtered column, the least and greatest value kept
  unwarned: false, // whether designs with a warning are filtered out
  kept: ROWS, // the designs that pass the filters
  sort: { name: "id", direction: 1 },
};
const watchers = [];

/** Calls `action` whenever one of the `keys` of the state changes. */
const onChange = (keys, action) => watchers.push([keys, action]);

/** The same, and calls it now. */
function watch(keys, action) {
  onChange(keys, action);
  return action();
}

function change(changes) {
  const changed = Object.keys(changes).filter((key) => state[key] !== changes[key]);
  Object.assign(state, changes);
  for (const [keys, action] of watchers) if (keys.some((key) => changed.includes(key))) action();
}

/** Changes `limits` or `unwarned`, and with them the designs that are kept. */
function filter(changes) {
  const { limits, unwarned } = { ...state, ...changes };
  const passes = (row) =>
    !(unwarned && DATA.warned[row]) &&
    [...limits].every(([column, [low, high]]) => {
      const value = column.values[row];
      return value !== null && low <= value && value <= high;
    });
  change({ ...changes, kept: limits.size || unwarned ? ROWS.filter(passes) : ROWS });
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
  return order[clamp(order.indexOf(state.chosen) + count, 0, order.length - 1)] ?? state.chosen;
}

const clamp = (value, low, high) => Math.max(low, Math.min(value, high));
const shownRows = () => [...new Set([state.held, state.chosen])].filter((row) => row !== null);
const landmarksOf = (row) => DATA.landmarks.filter((landmark) => landmark.row === row);

function numberText(value, digits = 4) {
  if (!value) return value === 0 ? "0" : "–";
  const size = Math.abs(value);
  if (size < 1e-4 || size >= 1e7) return value.toExponential(digits - 1).replaceAll("-", "−");
  return (size >= 10 ** digits - 0.5 ? value.toFixed(0) : value.toPrecision(digits)).replace("-", "−");
}

function cellText(column, row) {
  const value = column.values[row];
  if (value === null) return "–";
  return column.labels[value] ?? (column.whole ? String(value).replace("-", "−") : numberText(value));
}

const withUnit = (text, unit) => (["", "°"].includes(unit) ? text + unit : `${text}\u00a0${unit}`);
const valueText = (column, row) => withUnit(cellText(column, row), column.values[row] === null ? "" : column.unit);
const percentText = (share) => `${(100 * share).toFixed(share < 0.01 ? 2 : share < 0.1 ? 1 : 0)}\u00a0%`;
const flag = (text) => element("span", { class: "flag" }, text);

/** A name that may wrap after its dots, underscores and opening brackets. */
const breakable = (name) => name.split(/(?<=[._(])(?=\D)/).flatMap((part) => [part, element("wbr")]);
