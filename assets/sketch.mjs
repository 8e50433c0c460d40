// Explore's traces on a canvas, with bare axes, for as long as Plotly is still on its way.

/** @typedef {Record<string, any>} Layout */

/** The layout with each axis's place in pixels, under the names that Plotly gives it. */
function placed(/** @type {Layout} */ layout) {
  const { l, r, t, b } = layout.margin;
  const [width, height] = [layout.width - l - r, layout.height - t - b];
  const whole = { ...layout };
  for (const [name, axis] of Object.entries(layout)) {
    if (name.startsWith("xaxis")) whole[name] = { ...axis, _offset: l, _length: width };
    if (!name.startsWith("yaxis")) continue;
    const [bottom, top] = axis.domain;
    whole[name] = { ...axis, _offset: t + (1 - top) * height, _length: (top - bottom) * height };
  }
  return whole;
}

/** Each mark's share of the way along an axis, and its label. */
function marks(/** @type {Layout} */ { range: [low, high], tickvals, ticktext }) {
  const step = 10 ** Math.floor(Math.log10((high - low) / 1.1));
  const steps = Array.from({ length: 12 }, (_, i) => (Math.ceil(low / step) + i) * step);
  /** @type {number[]} */
  const values = tickvals ?? (steps[6] < high ? steps.filter((_, i) => i % 2 === 0) : steps);
  return values
    .map((value, i) => ({
      share: (value - low) / (high - low),
      label: ticktext?.[i] ?? `${Number(value.toPrecision(6))}`,
    }))
    .filter(({ share }) => share <= 1);
}

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {Layout} layout
 */
function label(pen, layout) {
  const { color, size, family } = layout.template.layout.font;
  Object.assign(pen, { fillStyle: color, font: `${size}px ${family}`, textBaseline: "middle" });
  for (const [name, axis] of Object.entries(layout)) {
    if (name.startsWith("yaxis") && axis.visible !== false) {
      pen.textAlign = "right";
      for (const { share, label } of marks(axis)) {
        pen.fillText(label, layout.margin.l - 4, axis._offset + (1 - share) * axis._length);
      }
    } else if (name.startsWith("xaxis")) {
      const above = layout[`yaxis${axis.anchor.slice(1)}`];
      const y = above._offset + above._length + size;
      pen.textAlign = "center";
      for (const { share, label } of marks(axis)) {
        pen.fillText(label, axis._offset + share * axis._length, y);
      }
      pen.fillText(axis.title.text, axis._offset + axis._length / 2, y + 1.4 * size);
    }
  }
}

/**
 * @param {HTMLElement & { canvas: HTMLCanvasElement }} graph
 * @param {object[]} data
 * @param {Layout} layout
 */
discsyn.sketch = (graph, data, layout) => {
  const whole = placed(layout);
  discsyn.live.draw(graph, data, whole);
  const pen = graph.canvas.getContext("2d");
  if (pen) label(pen, whole);
};
