// During a drag, axes hold still so that the traces can be compared, but grow to keep them in view.
window.discsyn ??= {};
discsyn.axes = (() => {
  const HEADROOM = 0.5; // of a time axis that has to grow, so that it seldom has to again
  const axesOf = (layout) => Object.keys(layout).filter((name) => /^[xy]axis/.test(name));

  function grown(wanted, shown, isTime) {
    const [[low, high], [shownLow, shownHigh]] = [wanted.range, shown.range];
    if (low >= shownLow && high <= shownHigh) return shown;
    const spare = isTime ? HEADROOM * (high - low) : 0;
    const range = [
      Math.min(low - spare / 20, shownLow),
      high > shownHigh ? high + spare : shownHigh,
    ];
    return { ...wanted, range };
  }

  // `figure` on the axes of the one that is shown, if both have the same `frame` and panels.
  function held(figure, shown) {
    const [wanted, before] = [figure.layout, shown?.layout];
    const isAlike =
      wanted.meta?.frame &&
      wanted.meta.frame === before?.meta.frame &&
      `${axesOf(wanted)}` === `${axesOf(before)}`;
    if (!isAlike) return figure;
    const layout = { ...wanted };
    for (const name of axesOf(wanted)) {
      layout[name] = grown(wanted[name], before[name], name.startsWith("x"));
    }
    if (layout.xaxis2) layout.xaxis2 = { ...layout.xaxis2, title: wanted.xaxis2.title };
    return { ...figure, layout };
  }

  return { held };
})();
