// Drawing the server's figures with Plotly, and what a click, a key or a zoom on them does.
(window.discsyn ??= {}).figures = (() => {
  const CONFIG = {
    displayModeBar: false,
    showTips: false,
    typesetMath: false,
    doubleClick: "autosize",
  };
  const ARRAYS = { f4: Float32Array, f8: Float64Array };
  const latest = new Map();
  const loose = new Map(); // as they came, while `latest` has them on the axes of a drag
  let isOwnMove = false; // Plotly reports it as it does the user's zoom
  const resizing = new ResizeObserver((entries) => {
    for (const { target } of entries) {
      const { width, height } = target.layout ?? {};
      if (width !== target.clientWidth || height !== target.clientHeight) plot(target);
    }
  });

  // See discsyn/charts/pixels.py.
  function summed({ origin, step, hops }) {
    const values = new Float64Array(hops.length);
    for (let i = 0, place = 0; i < hops.length; i++) {
      place += hops[i];
      values[i] = origin + step * place;
    }
    return values;
  }

  function unpack(values) {
    if (values?.hops) return summed(values);
    if (!ARRAYS[values?.dtype]) return values;
    const text = atob(values.bdata);
    const bytes = new Uint8Array(text.length);
    for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
    return new ARRAYS[values.dtype](bytes.buffer);
  }

  function draw(id, figure) {
    const graph = document.getElementById(id);
    for (const trace of figure.data) {
      for (const axis of ["x", "y"]) if (axis in trace) trace[axis] = unpack(trace[axis]);
    }
    if (!latest.has(graph)) resizing.observe(graph);
    const sent = figure;
    if (discsyn.controls.dragging) figure = discsyn.axes.held(figure, latest.get(graph));
    if (figure === sent) loose.delete(graph);
    else loose.set(graph, sent);
    latest.set(graph, figure);
    if (id === "traces") discsyn.play.stop();
    const backdrop = discsyn.controls.dragging && graph.backdrop && discsyn.live.backdrop(figure);
    if (!backdrop) return plot(graph);
    if (graph.backdrop === backdrop) moveAxes(graph, figure.layout);
    else plot(graph, figure.data.map(withEndsOnly));
    if (!graph.backdrop) return;
    discsyn.live.draw(graph, figure.data);
    showCaptions(graph, figure.layout.annotations ?? [], graph.layout);
  }

  // Plotly.relayout moves an axis in a quarter of the time that Plotly.react takes.
  function moveAxes(graph, layout) {
    const ranges = {};
    for (const [name, axis] of Object.entries(layout)) {
      const hasMoved = axis?.range && `${axis.range}` !== `${graph.layout[name].range}`;
      if (hasMoved) ranges[`${name}.range`] = [...axis.range];
    }
    if (!Object.keys(ranges).length) return;
    isOwnMove = true;
    Plotly.relayout(graph, ranges).finally(() => (isOwnMove = false));
  }

  function sized(graph) {
    const layout = discsyn.look.styled(structuredClone(latest.get(graph).layout));
    return { ...layout, width: graph.clientWidth, height: graph.clientHeight };
  }

  // Plotly would lay its annotations out anew on every frame, at a third of the frame's cost, so
  // on the page they are HTML. Their text is the server's own markup, with users' text escaped.
  function showCaptions(graph, annotations, { margin, height }) {
    const layer =
      graph.querySelector(".captions") ?? graph.appendChild(document.createElement("div"));
    const markup = annotations.map(({ text, y }) => {
      const bottom = margin.b + y * (height - margin.t - margin.b);
      return `<p style="left: ${margin.l}px; bottom: ${bottom}px">${text}</p>`;
    });
    if (layer.markup === markup.join("")) return;
    layer.className = "captions";
    layer.innerHTML = layer.markup = markup.join("");
  }

  // Under the canvas, Plotly only has to draw the axes.
  function withEndsOnly(trace) {
    const ends = (values) => (values.length ? [values[0], values.at(-1)] : []);
    return trace.x ? { ...trace, x: ends(trace.x), y: ends(trace.y) } : trace;
  }

  function plot(graph, data = latest.get(graph).data) {
    graph.backdrop = null;
    if (graph.clientWidth < 50 || graph.clientHeight < 50) return; // hidden; it is drawn when it gets a size
    const isNew = !graph.layout;
    const { annotations = [], ...layout } = sized(graph);
    if (!window.Plotly) {
      if (graph.id === "traces") discsyn.sketch(graph, data, layout);
      return showCaptions(graph, annotations, layout);
    }
    Plotly.react(graph, data, layout, CONFIG);
    graph.backdrop = discsyn.live.backdrop(latest.get(graph));
    delete graph.dataset.live;
    showCaptions(graph, annotations, layout);
    if (!isNew) return;
    graph.on("plotly_click", ({ points: [point] }) => open(point.data, point.customdata));
    if (graph.id === "traces") graph.on("plotly_relayout", zoomed);
    if (graph.role === "application") walkWithKeys(graph);
  }

  function open(trace, point) {
    if (point) discsyn.session.send({ do: "go", with: { ...trace.meta, ...point } });
  }

  function zoomed(change) {
    if (isOwnMove) return;
    const range = change["xaxis.range"] ?? [change["xaxis.range[0]"], change["xaxis.range[1]"]];
    const window = change["xaxis.autorange"] ? [] : range.map((time) => Number(time?.toFixed(2)));
    if (window.some(Number.isNaN)) return;
    delete discsyn.work.drawn.traces; // Plotly has changed the axes, whatever the server answers
    discsyn.session.send({ do: "set", name: "zoom", with: window });
  }

  // Left and right move along a curve; up and down change the curve, or the row of a heat map.
  function walkWithKeys(graph) {
    const moves = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
    let [column, row] = [0, 0];
    graph.addEventListener("keydown", (event) => {
      const traces = graph.data.filter((trace) => trace.customdata);
      if (!traces.length || !(event.key in moves || event.key === "Enter")) return;
      event.preventDefault();
      const isMap = traces[0].type === "heatmap";
      const rows = isMap ? traces[0].customdata : traces.map((trace) => trace.customdata);
      const isBars = traces[0].orientation === "h";
      const [right, above] = moves[event.key] ?? [0, 0];
      const [across, up] = isBars ? [-above, right] : [right, above];
      const clamp = (index, list) => Math.min(Math.max(index, 0), list.length - 1);
      row = clamp(row + up, rows);
      column = clamp(column + across, rows[row]);
      const trace = traces[isMap ? 0 : row];
      if (event.key === "Enter") return open(trace, rows[row][column]);
      const [x, y] = [trace.x[column], trace.y[isMap ? row : column]];
      const point = { curveNumber: graph.data.indexOf(trace), pointNumber: column };
      Plotly.Fx.hover(graph, isMap ? { xval: x, yval: y } : [point], `x${trace.yaxis ?? "y"}`);
      if (isBars) return discsyn.announce(trace.hovertext[column]);
      const numbers = isMap ? [x, y, trace.z[row][column]] : [x, y];
      discsyn.announce(
        `${trace.name ?? ""} ${numbers.map((n) => Number(n.toPrecision(3))).join(", ")}`,
      );
    });
  }

  function settle() {
    for (const [graph, figure] of loose) latest.set(graph, figure);
    new Set([...loose.keys(), ...document.querySelectorAll("[data-live]")]).forEach((graph) => plot(graph));
    loose.clear();
  }

  return {
    draw,
    settle,
    redraw: () => latest.forEach((_, graph) => plot(graph)),
    shown: () => [...latest].filter(([graph]) => graph.clientWidth).map(([g, f]) => [g.id, f]),
  };
})();
