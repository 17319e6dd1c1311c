// What every page needs: its data, safe element building, and drawing with Plotly.

const byId = (id) => document.getElementById(id);
const DATA = JSON.parse(byId("data").textContent);

/** An element. Strings among the children become text, never markup; null and false are left out. */
function element(name, attributes = {}, ...children) {
  const node = document.createElement(name);
  for (const [key, value] of Object.entries(attributes)) {
    if (key.startsWith("on")) node.addEventListener(key.slice(2), value);
    else node.setAttribute(key, value);
  }
  node.append(...children.flat().filter((child) => child !== null && child !== false));
  return node;
}

/** Lets the browser paint and answer the user before the next piece of work. */
const breathe = () => new Promise((resolve) => setTimeout(resolve));

let webgl;
function canDraw(figure) {
  if (!figure.data.some((trace) => /3d$|gl$|^parcoords$|^surface$|^splom$/.test(trace.type))) return true;
  if (webgl === undefined) {
    const context = document.createElement("canvas").getContext("webgl");
    context?.getExtension("WEBGL_lose_context")?.loseContext();
    webgl = Boolean(context);
  }
  return webgl;
}

/** Draws or updates a figure. Resolves to its element, or to null if this browser cannot show it. */
async function draw(id, figure) {
  const node = byId(id);
  if (!canDraw(figure)) {
    node.className = "unavailable";
    node.textContent = "This view needs WebGL, which this browser has turned off or lacks.";
    return null;
  }
  const flat = !figure.data.some((trace) => /3d$|^surface$/.test(trace.type));
  const config = {
    responsive: true,
    displaylogo: false,
    // Named one by one: Plotly's default set has a button that uploads the chart.
    modeBarButtons: [flat ? ["zoom2d", "pan2d", "resetScale2d", "toImage"] : ["resetCameraDefault3d", "toImage"]],
    toImageButtonOptions: { filename: "figure", scale: 2 },
    scrollZoom: false,
    showTips: false,
  };
  // On a touch screen a drag must scroll the page, until the zoom button is chosen.
  const touch = flat && matchMedia("(pointer: coarse)").matches ? { dragmode: false } : {};
  return Plotly.react(node, figure.data, { template: DATA.template, ...touch, ...figure.layout }, config);
}

/** Draws the figures that need no further wiring. */
async function drawFigures() {
  for (const [id, figure] of Object.entries(DATA.figures)) {
    await draw(id, figure);
    await breathe();
  }
}

const finish = () => document.body.setAttribute("aria-busy", "false");
