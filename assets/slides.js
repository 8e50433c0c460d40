// A figure as a file that stands alone on a slide: with a title, its conditions and a legend.
window.discsyn ??= {};
discsyn.slides = (() => {
  const SIZE = { width: 1280, height: 720 };
  const LINE = 135; // characters
  const OUT_OF_DATE = "[data-state=working], [data-state=stale]";
  const escaped = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;");

  function wrapped(text) {
    const lines = text.match(new RegExp(`\\S.{0,${LINE}}(?=\\s|$)`, "g")) ?? [];
    return lines.map(escaped);
  }

  function dressed({ data, layout: own }) {
    const words = own.meta?.title ?? document.getElementById("figure-title").textContent;
    const [title, ...conditions] = words.split(" · ");
    const [heading, subtitle] = [wrapped(title), wrapped(conditions.join(" · "))];
    const layout = discsyn.look.styled(structuredClone(own));
    const top = 50 + 22 * (heading.length + subtitle.length);
    return {
      data: data.filter(({ visible }) => visible !== "legendonly"),
      layout: {
        ...layout,
        ...SIZE,
        font: { size: 14 },
        title: {
          text: [`<b>${heading.join("<br>")}</b>`, ...subtitle].join("<br>"),
          font: { size: 16 },
          x: 0.02,
          y: 0.96,
          yanchor: "top",
        },
        margin: { l: 80, r: 30, t: top, b: 60 },
        showlegend: true,
        legend: { x: 1.02, y: 1, traceorder: "normal" },
        annotations: (layout.annotations ?? []).map((note) => ({ ...note, text: note.name })),
      },
    };
  }

  function download(format, only) {
    const shown = discsyn.figures.shown().filter(([id]) => (only ? id === only : id !== "context"));
    if (!shown.length) discsyn.notify("This page has no figure to download.");
    if (shown.some(([id]) => document.getElementById(id).closest(OUT_OF_DATE))) {
      discsyn.notify("The figure is not ready yet. Download it once it has been drawn.");
      return;
    }
    for (const [id, figure] of shown) {
      const scale = format === "png" ? 2 : 1;
      Plotly.downloadImage(dressed(figure), { format, filename: `discsyn-${id}`, scale, ...SIZE });
    }
  }

  return { download };
})();
