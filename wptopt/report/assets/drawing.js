// Paints the scenes of scene.py as SVG.

const VIEW = 260; // width of a view in SVG units, which are about pixels
const INSET = 12;

function shape(name, attributes = {}, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", name);
  for (const [key, value] of Object.entries(attributes)) node.setAttribute(key, value);
  node.append(...children);
  return node;
}

function unpack(packed) {
  if (Array.isArray(packed)) return packed;
  const values = [packed.first];
  for (let step = packed.step; values.length < packed.count; step *= packed.growth) values.push(values.at(-1) + step);
  return values;
}

/** Left, bottom, right and top of a list of marks. */
function extent(marks) {
  const [xs, ys] = [[], []];
  for (const mark of marks) {
    const [a, b, c, d, e, f] = mark.frame;
    let points;
    if (mark.radii) {
      const edge = unpack(mark.radii).at(-1) + mark.width / 2;
      const rim = [Math.atan2(c, a), Math.atan2(d, b)].map((angle) => [Math.cos(angle), Math.sin(angle)]);
      points = (mark.corners.length ? mark.corners : rim).map(([u, v]) => [u * edge, v * (edge + mark.stretch)]);
      points.push(...points.map(([u, v]) => [-u, -v]));
    } else {
      const edge = unpack(mark.along).at(-1) + mark.size[0] / 2;
      const faces = [mark.depths[0] - mark.size[1] / 2, mark.depths.at(-1) + mark.size[1] / 2];
      points = faces.flatMap((v) => [[-edge, v], [edge, v]]);
    }
    xs.push(...points.map(([u, v]) => a * u + c * v + e));
    ys.push(...points.map(([u, v]) => b * u + d * v + f));
  }
  return [Math.min(...xs), Math.min(...ys), Math.max(...xs), Math.max(...ys)];
}

function markPath(mark, scale) {
  const at = (u, v) => `${(u * scale).toFixed(3)} ${(v * scale).toFixed(3)}`;
  const ellipse = (u, v, across, up) =>
    `M${at(u + across, v)}A${at(across, up)} 0 1 0 ${at(u - across, v)}A${at(across, up)} 0 1 0 ${at(u + across, v)}Z`;
  const polygon = (points) => `M${points.map((point) => at(...point)).join("L")}Z`;
  if (mark.radii) {
    const outline = (edge) =>
      mark.corners.length
        ? polygon(mark.corners.map(([u, v]) => [u * edge, v * (edge + mark.stretch)]))
        : ellipse(0, 0, edge, edge);
    const edges = unpack(mark.radii).flatMap((radius) => [radius + mark.width / 2, radius - mark.width / 2]);
    return edges.filter((edge) => edge > 0).map(outline).join("");
  }
  const [across, up] = mark.size.map((size) => size / 2);
  const cell = (u, v) =>
    mark.round
      ? ellipse(u, v, across, up)
      : polygon([[u - across, v - up], [u + across, v - up], [u + across, v + up], [u - across, v + up]]);
  const places = unpack(mark.along).flatMap((u) => (u ? [-u, u] : [0]));
  return places.flatMap((u) => mark.depths.map((v) => cell(u, v))).join("");
}

function lengthText(metres) {
  const [factor, unit] = metres >= 10 ? [1, "m"] : metres >= 1e-4 ? [1e3, "mm"] : [1e6, "µm"];
  return `${Number((metres * factor).toPrecision(4))} ${unit}`;
}

/** One view, centred in a picture that holds `height` metres. `guides` gets the map from metres to the picture. */
function view(name, marks, scale, height, guides) {
  const [left, bottom, right, top] = extent(marks);
  const tall = height * scale + 2 * INSET;
  const place = (x, y) => [VIEW / 2 + (x - (left + right) / 2) * scale, tall / 2 - (y - (bottom + top) / 2) * scale];
  const paths = marks.map((mark) => {
    const [a, b, c, d, e, f] = mark.frame;
    return shape("path", {
      d: markPath(mark, scale),
      transform: `matrix(${[a, -b, c, -d, ...place(e, f)]})`,
      color: DATA.paints[mark.part],
      class: ["tx", "rx"].includes(mark.part) ? mark.part : "plate",
    });
  });
  const kind = marks[0].radii ? "top" : "section";
  const attributes = { viewBox: `0 0 ${VIEW} ${tall}`, class: kind, role: "img", "aria-label": name };
  const picture = shape("svg", attributes, ...paths, ...guides(place));
  const decade = 10 ** Math.floor(Math.log10(VIEW / 4 / scale));
  const bar = decade * [5, 2, 1].find((step) => step * decade * scale <= VIEW / 4 || step === 1);
  const ruler = element("i", { style: `width: ${(100 * bar * scale) / VIEW}%` });
  const caption = element("figcaption", {}, element("span", {}, name), lengthText(bar), ruler);
  return element("figure", {}, picture, caption);
}

const guide = (from, to, kind) => shape("path", { d: `M${from}L${to}`, class: kind });

/** The line that the section follows through each coil. */
function cutLines({ heading: [x, y], centres }, reach, place) {
  const lines = new Map(centres.map((centre) => [((centre[1] * x - centre[0] * y) / reach + 9).toFixed(4), centre]));
  return [...lines.values()].map(([u, v]) =>
    guide(place(u - reach * x, v - reach * y), place(u + reach * x, v + reach * y), "axis"),
  );
}

function gapDimension({ heading: [x, y], centres }, place) {
  if (centres.length < 2 || !centres[1][2]) return [];
  const along = centres[1][0] * x + centres[1][1] * y;
  const [[u, low], [, high]] = [place(along, 0), place(along, centres[1][2])];
  const ticks = [low, high].map((v) => guide([u - 3, v], [u + 3, v], "dimension"));
  const roomy = low - high > 28;
  const words = roomy ? { x: u + 6, y: (low + high) / 2 + 4 } : { x: u, y: 10, "text-anchor": "middle" };
  const label = shape("text", words, `gap ${lengthText(centres[1][2])}`);
  return [guide([u, low], [u, high], "dimension"), ...ticks, label];
}

/** For each scene, its views from above and in section and a key. All of them share one scale. */
function drawings(scenes) {
  const largest = (name, axis) =>
    Math.max(...scenes.map((scene) => extent(scene[name])).map((box) => box[axis + 2] - box[axis]));
  const reach = Math.max(...["top", "section"].flatMap((name) => [largest(name, 0), largest(name, 1)]));
  const scale = (VIEW - 2 * INSET) / reach;
  return scenes.map((scene) => {
    const top = view("From above", scene.top, scale, largest("top", 1), (place) => cutLines(scene, 2 * reach, place));
    const height = largest("section", 1) + 8 / scale; // room for the gap's label
    const section = view("Section", scene.section, scale, height, (place) => gapDimension(scene, place));
    const key = scene.parts.map(([part, text]) =>
      element("li", { style: `--paint: ${DATA.paints[part]}` }, element("b", {}, part), ` ${text}`),
    );
    return element("div", { class: "drawing" }, top, section, element("ul", { class: "key" }, key));
  });
}
