// The time cursor on Explore: it sweeps across the panels while the state diagram follows.
(window.discsyn ??= {}).play = (() => {
  const SWEEP_MS = 10000;
  let fraction = null; // of the time axis; null while the diagram shows the outcome
  let frame = null;

  const $ = (id) => document.getElementById(id);

  function toggle() {
    if (frame) return pause();
    if (!$("traces").data) return;
    fraction ??= 0;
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
    const { data, layout } = $("traces");
    const [start, end] = layout.xaxis.range;
    const time = start + fraction * (end - start);
    const left = layout.margin.l + fraction * (layout.width - layout.margin.l - layout.margin.r);
    $("cursor").style = `display: block; transform: translateX(${left}px)`;
    $("diagram-title").textContent = `The synapses at ${time.toFixed(0)} ms`;
    for (const { meta, x, y } of data.filter((trace) => /^p\d/.test(trace.meta))) {
      const share = y.at(x.findIndex((sample) => sample >= time));
      $("states").style.setProperty(`--${meta}`, share);
      $("states").style.setProperty(`--${meta}-text`, `"${Math.round(100 * share)}%"`);
    }
  }

  function pause() {
    cancelAnimationFrame(frame);
    frame = null;
    $("play").textContent = "▶ Play";
  }

  function stop() {
    if (fraction === null) return;
    pause();
    fraction = null;
    $("cursor").style = $("states").style = "";
    $("diagram-title").textContent = "Where the synapses end up";
  }

  return { toggle, stop };
})();
