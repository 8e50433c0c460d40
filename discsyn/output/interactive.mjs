// The script of the file that interactive.py writes. It only shows runs that the file holds.

/** @typedef {Record<string, any>} Plain */
/** @typedef {{ figure: Plain, deltaG: number, kind: string, text: Record<string, string> }} Frame */

const element = (/** @type {string} */ id) =>
  /** @type {HTMLElement} */ (document.getElementById(id));
const slider = /** @type {HTMLInputElement} */ (element("slider"));
const graph = element("traces");

/** @returns {Promise<Frame[]>} */
function readFrames() {
  const text = atob(element("frames").textContent ?? "");
  const bytes = new Blob([Uint8Array.from(text, (letter) => letter.charCodeAt(0))]);
  return new Response(bytes.stream().pipeThrough(new DecompressionStream("deflate"))).json();
}

/** See charts/pixels.py. */
function unpacked(/** @type {Plain | undefined} */ values) {
  if (!values?.hops) return values;
  let place = 0;
  return values.hops.map((/** @type {number} */ hop) => {
    place += hop;
    return values.origin + values.step * place;
  });
}

function template() {
  const axis = { gridcolor: "#ececf1", zeroline: false, ticklabelstandoff: 3 };
  const { color, fontFamily } = getComputedStyle(document.body);
  const font = { color, family: fontFamily, size: graph.clientWidth < 480 ? 9 : 12 };
  return {
    data: { scatter: [{ line: { width: 1.8 } }] },
    layout: { font, xaxis: axis, yaxis: axis },
  };
}

function show(/** @type {Frame} */ { figure, deltaG, kind, text }) {
  for (const [id, words] of Object.entries(text)) element(id).textContent = words;
  element("headline").dataset.kind = kind;
  slider.setAttribute("aria-valuetext", text.value);
  const { data, layout } = structuredClone(figure);
  for (const trace of data) Object.assign(trace, { x: unpacked(trace.x), y: unpacked(trace.y) });
  const size = { width: graph.clientWidth, height: graph.clientHeight };
  const look = { template: template(), dragmode: false, hovermode: false, meta: { deltaG } };
  Plotly.react(graph, data, { ...layout, ...size, ...look }, { staticPlot: true });
}

readFrames().then((frames) => {
  const update = () => show(frames[slider.valueAsNumber]);
  element("unready").hidden = true;
  slider.addEventListener("input", update);
  new ResizeObserver(() => requestAnimationFrame(update)).observe(graph);
  update();
});
