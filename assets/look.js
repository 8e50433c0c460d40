// Light or dark, and projector mode. They belong to the room, so links leave them out.
(window.discsyn ??= {}).look = (() => {
  let look, template;

  function start() {
    const dark = matchMedia("(prefers-color-scheme: dark)").matches;
    look = { dark, projector: false, ...discsyn.stored("localStorage", "look") };
    apply();
  }

  function toggle(name) {
    look[name] = !look[name];
    discsyn.store("localStorage", "look", look);
    apply();
    discsyn.figures.redraw();
  }

  function apply() {
    const root = document.documentElement;
    root.dataset.theme = look.dark ? "dark" : "light";
    root.toggleAttribute("data-projector", look.projector);
    dash_clientside.set_props("theme", { forceColorScheme: root.dataset.theme });
    const style = getComputedStyle(root);
    const [ink, card, grid] = ["--ink", "--card", "--grid"].map((name) =>
      style.getPropertyValue(name),
    );
    const axis = {
      gridcolor: grid,
      zeroline: false,
      linecolor: grid,
      ticklabelstandoff: 3,
      title: { standoff: 6, font: { size: look.projector ? 17 : 13 } },
    };
    const scatter = {
      line: { width: look.projector ? 4 : 1.8 },
      marker: { size: look.projector ? 8 : 4 },
    };
    template = {
      data: { scatter: [scatter] },
      layout: {
        font: {
          color: ink,
          size: look.projector ? 17 : 12,
          family: getComputedStyle(document.body).fontFamily,
        },
        dragmode: matchMedia("(pointer: coarse)").matches ? false : "zoom", // a finger scrolls
        paper_bgcolor: card,
        plot_bgcolor: card,
        hoverlabel: { bgcolor: card, font: { color: ink }, namelength: -1 },
        xaxis: axis,
        yaxis: axis,
      },
    };
  }

  function styled(layout) {
    const scale = look.projector ? 1.35 : 1; // as --plot-scale in the stylesheet
    for (const side in layout.margin) layout.margin[side] *= scale;
    return { ...layout, template };
  }

  return { start, toggle, styled };
})();
