// While a slider is held, a figure's traces are drawn on a canvas over Plotly's still axes, at a
// fraction of the cost of Plotly.react. The strokes copy Plotly's, so that nothing jumps.
window.discsyn ??= {};
discsyn.live = (() => {
  const DASHES = { solid: [], dot: [1, 1], dash: [3, 3], longdash: [5, 5], dashdot: [3, 1, 1, 1] };
  const MARKERS = {
    circle: (pen, x, y, radius) => pen.arc(x, y, radius, 0, 2 * Math.PI),
    "triangle-up": (pen, x, y, radius) => triangle(pen, x, y, radius, 1),
    "triangle-down": (pen, x, y, radius) => triangle(pen, x, y, radius, -1),
  };
  const PIECE = 24; // points; a zigzag is filled much faster in pieces than as one path
  const bitmap = document.createElement("canvas"); // for the raster of every frame

  function triangle(pen, x, y, radius, up) {
    const half = (2 * radius) / Math.sqrt(3);
    pen.moveTo(x - half, y + (up * radius) / 2);
    pen.lineTo(x + half, y + (up * radius) / 2);
    pen.lineTo(x, y - up * radius);
  }

  function isPlain({ meta, mode, marker, error_y }) {
    const isLine = ["lines", "lines+markers"].includes(mode) && !error_y;
    return meta === "raster" || (isLine && (marker?.symbol ?? "circle") in MARKERS);
  }

  // All that Plotly's axes and legend depend on but the axes' ranges, or null if the canvas cannot
  // draw this figure.
  function backdrop({ data, layout: { meta, annotations, ...layout } }) {
    if (!layout.yaxis?.range || !data.every(isPlain)) return null;
    const ends = ({ x }) => (layout.xaxis.range ? [] : [x[0], x.at(-1)]);
    const withoutRanges = (key, value) => (key === "range" ? Boolean(value) : value);
    const traces = data.map((trace) => [trace.name, ...ends(trace)]);
    return JSON.stringify([layout, traces], withoutRanges);
  }

  function toPixels({ type, range, _offset, _length }, isVertical) {
    const scale = ((isVertical ? -1 : 1) * _length) / (range[1] - range[0]);
    const origin = (isVertical ? _length : 0) - scale * range[0];
    return (value) => {
      const pixel = origin + scale * (type === "log" ? Math.log10(value) : value);
      return _offset + Math.round(100 * pixel) / 100; // as Plotly rounds, or long dashed lines drift
    };
  }

  function drawLine(pen, trace, across, up, defaults) {
    const { x, y } = trace;
    const { color, dash, width } = { ...defaults.line, ...trace.line };
    pen.strokeStyle = pen.fillStyle = color;
    pen.lineWidth = width;
    pen.miterLimit = 2;
    pen.setLineDash(DASHES[dash].map((length) => length * Math.max(width, 3)));
    const isInPieces = dash === "solid" && pen.globalAlpha === 1;
    pen.beginPath();
    for (let i = 0; i < x.length; i++) {
      if (i && !Number.isNaN(y[i - 1])) pen.lineTo(across(x[i]), up(y[i]));
      else pen.moveTo(across(x[i]), up(y[i]));
      if (!isInPieces || i % PIECE) continue;
      pen.stroke();
      pen.beginPath();
      pen.moveTo(across(x[i]), up(y[i]));
    }
    pen.stroke();
    if (trace.mode === "lines") return;
    const { symbol = "circle", size } = { ...defaults.marker, ...trace.marker };
    for (let i = 0; i < x.length; i++) {
      pen.beginPath();
      MARKERS[symbol](pen, across(x[i]), up(y[i]), size / 2);
      pen.fill();
    }
  }

  function drawRaster(pen, { z, x0, dx, colorscale }, across, up) {
    const [rows, columns] = z.shape.split(",").map(Number);
    const bytes = (hex) => hex.match(/\w\w/g).map((pair) => Number.parseInt(pair, 16));
    const tints = new Uint32Array(new Uint8Array(colorscale.flatMap(([, c]) => bytes(c))).buffer);
    const image = new ImageData(columns, rows);
    const pixels = new Uint32Array(image.data.buffer);
    const states = atob(z.bdata);
    for (let i = 0; i < pixels.length; i++) {
      const row = rows - 1 - Math.floor(i / columns);
      pixels[i] = tints[states.charCodeAt(row * columns + (i % columns))];
    }
    if (bitmap.width !== columns || bitmap.height !== rows) {
      [bitmap.width, bitmap.height] = [columns, rows];
    }
    bitmap.getContext("2d").putImageData(image, 0, 0);
    const [left, top] = [across(x0 - dx / 2), up(rows - 0.5)];
    const [right, bottom] = [across(x0 + (columns - 0.5) * dx), up(-0.5)];
    pen.imageSmoothingEnabled = false;
    pen.drawImage(bitmap, left, top, Math.round(right - left), Math.round(bottom - top));
  }

  function clearedPen(graph, layout) {
    // Multiples of 4 fill whole pixels at 125% and 150% too, so the picture is not stretched.
    const [width, height] = [layout.width, layout.height].map((side) => 4 * Math.floor(side / 4));
    graph.canvas ??= graph.appendChild(document.createElement("canvas"));
    const { canvas } = graph;
    const size = [width, height].map((length) => Math.round(length * devicePixelRatio));
    if (canvas.width !== size[0] || canvas.height !== size[1]) {
      [canvas.width, canvas.height] = size;
      canvas.style = `width: ${width}px; height: ${height}px`;
    }
    const pen = canvas.getContext("2d");
    pen.setTransform(size[0] / width, 0, 0, size[1] / height, 0, 0);
    pen.clearRect(0, 0, width, height);
    return pen;
  }

  function draw(graph, data, layout = graph._fullLayout) {
    const pen = clearedPen(graph, layout);
    for (const trace of data) {
      const xaxis = layout[`xaxis${trace.xaxis?.slice(1) ?? ""}`];
      const yaxis = layout[`yaxis${trace.yaxis?.slice(1) ?? ""}`];
      pen.save();
      pen.beginPath();
      pen.rect(xaxis._offset, yaxis._offset, xaxis._length, yaxis._length);
      pen.clip();
      pen.globalAlpha = trace.opacity ?? 1;
      const paint = trace.meta === "raster" ? drawRaster : drawLine;
      paint(pen, trace, toPixels(xaxis), toPixels(yaxis, true), layout.template.data.scatter[0]);
      pen.restore();
    }
    graph.toggleAttribute("data-live", true);
  }

  return { backdrop, draw };
})();
