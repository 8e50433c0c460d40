// The time cursor on Explore: it sweeps across the panels while the diagram and the drawing follow.
(window.discsyn ??= {}).play = (() => {
  const SWEEP_MS = 10000;
  let fraction = null; // of the time axis; null while the diagram shows the outcome
  let styles = null; // see `frames` in components/diagram.py
  let frame = null;

  const $ = (id) => document.getElementById(id);

  // As part of the page, and not as an image, the drawing can follow the stylesheet's variables.
  async function start() {
    $("drawing").innerHTML = await (await fetch(`${discsyn.setup.assets}synapse.svg`)).text();
  }

  function toggle() {
    if (frame) return pause();
    fraction ??= 0;
    if (styles) begin(styles);
    else discsyn.work.request("play");
  }

  function begin(frames) {
    if (fraction === null || !$("traces").data) return; // the run has changed since the click
    styles = frames;
    $("play").textContent = "❚❚ Pause";
    let before = performance.now();
    frame = requestAnimationFrame(function advance(now) {
      fraction += Math.max(now - before, 0) / SWEEP_MS;
      before = now;
      if (fraction >= 1) return stop();
      show();
      frame = requestAnimationFrame(advance);
    });
  }

  function show() {
    const { layout } = $("traces");
    const [start, end] = (layout.xaxis2 ?? layout.xaxis).range;
    const time = start + fraction * (end - start);
    const left = layout.margin.l + fraction * (layout.width - layout.margin.l - layout.margin.r);
    const when = end - start < 10000 ? `${time.toFixed(0)} ms` : `${(time / 1000).toFixed(1)} s`;
    const lowest = layout.xaxis2 && layout[`yaxis${layout.xaxis2.anchor.slice(1)}`].domain[0];
    const bottom = layout.margin.b + (lowest ?? 0) * (layout.height - layout.margin.t - layout.margin.b);
    $("cursor").style = `display: block; bottom: ${bottom}px; transform: translateX(${left}px)`;
    $("diagram-title").textContent = `The synapses at ${when}`;
    $("states").style = $("drawing").style = styles[Math.floor(fraction * styles.length)];
  }

  function pause() {
    cancelAnimationFrame(frame);
    frame = null;
    $("play").textContent = "▶ Play";
  }

  function stop() {
    if (fraction === null) return;
    pause();
    fraction = styles = null;
    $("cursor").style = $("states").style = $("drawing").style = "";
    $("diagram-title").textContent = "Where the synapses end up";
  }

  return { start, toggle, begin, stop };
})();
