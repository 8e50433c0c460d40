// Tasks too slow to come with the controls. Each runs in a request of its own, which streams
// progress; hanging up cancels it, on whichever worker it runs.
(window.discsyn ??= {}).work = (() => {
  const PATIENCE_MS = 400; // younger work is left to finish, so that curves follow a drag
  const BUSY_LIMIT_MS = 300000;
  const drawn = {}; // the key of what each panel shows
  const tables = {}; // and the CSV behind it
  const handed = {}; // and what it hands to the tasks that come after it
  const rough = new Set(); // the panels that show a drag's frame, which is only good to a pixel
  const running = new Map();
  const halted = {}; // keys that failed or were cancelled, and wait for "Run again"
  let wanted = {};
  let workspace; // that the wanted tasks belong to

  function setStatus(name, state, text = "", fraction = 0) {
    const panel =
      document.getElementById(`task-${name}`) ?? document.getElementById("task-request");
    if (panel.dataset.state === state && !text) return;
    panel.dataset.state = state;
    panel.querySelector(".status-text").textContent = text;
    panel.querySelector("progress").value = fraction;
  }

  function drawnWellEnough() {
    const isEnough = ([name]) => discsyn.controls.dragging || !rough.has(name);
    return Object.fromEntries(Object.entries(drawn).filter(isEnough));
  }

  function update(tasks, theirWorkspace) {
    workspace = theirWorkspace;
    const dropped = Object.keys(wanted).filter((name) => !(name in tasks));
    wanted = tasks;
    for (const name of dropped) {
      hangUp(name);
      delete halted[name];
      // A panel that was waiting for the end of a drag has no work to hang up.
      if (document.getElementById(`task-${name}`)) setStatus(name, "ready");
    }
    for (const [name, task] of Object.entries(tasks)) {
      if (task.when === "on_request") continue;
      if (task.patch) {
        hangUp(name);
        finish(name, task.key, task.patch);
        if (task.rough) rough.add(name);
      } else review(name);
    }
  }

  function review(name) {
    const task = wanted[name];
    const job = running.get(name);
    if (!task || task.when === "on_request" || job?.key === task.key) return;
    if (drawn[name] === task.key) {
      hangUp(name);
      return setStatus(name, "ready");
    }
    if (halted[name] === task.key) return;
    if (task.after && drawn[task.after] !== wanted[task.after].key) {
      hangUp(name);
      return setStatus(name, "stale");
    }
    delete halted[name];
    const age = performance.now() - job?.started;
    if (age < PATIENCE_MS) {
      clearTimeout(job.timer);
      job.timer = setTimeout(review, PATIENCE_MS - age, name);
      return;
    }
    hangUp(name);
    if (task.when === "after_drag" && discsyn.controls.dragging) setStatus(name, "stale");
    else run(name);
  }

  async function run(name, chosen = {}) {
    const { key, uploads, after } = wanted[name];
    const isHanded = handed[after]?.length < discsyn.setup.uploadLimit;
    const job = { key, started: performance.now(), controller: new AbortController() };
    const { signal } = job.controller;
    const body = structuredClone({
      ...workspace,
      local: { ...workspace.local, ...chosen },
      files: isHanded
        ? { handed: handed[after] }
        : { ...discsyn.files.contents(uploads), ...discsyn.marking.contents(uploads) },
      parts: true,
    });
    running.set(name, job);
    setStatus(name, "working", "Working…");
    let last;
    let failures = 0;
    while (!signal.aborted && !last?.patch && !last?.error) {
      try {
        last = await listen(name, await discsyn.post(`work/${name}`, body, signal));
        discsyn.connection.answered();
      } catch {
        if (!signal.aborted) await discsyn.connection.wait(failures++);
        continue;
      }
      if (!last.busy) continue;
      setStatus(name, "working", "The server is busy with other work. Waiting for a turn…");
      const waited = performance.now() - job.started;
      if (waited > BUSY_LIMIT_MS) last = { error: "The server stayed busy with other work." };
      const pause = Math.min(50 + waited / 2, 700 + waited / 50);
      await new Promise((resume) => setTimeout(resume, pause * (0.5 + Math.random())));
    }
    if (signal.aborted) return;
    running.delete(name);
    if (last.patch) finish(name, key, last.patch);
    else fail(name, key, last.error);
    review(name);
  }

  async function listen(name, response) {
    if (!response.ok) return response.json();
    const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
    const parts = []; // of a download; as blobs, the browser may keep them on disk
    for (let text = ""; ;) {
      const { value, done } = await reader.read();
      if (done) throw new Error("The server hung up.");
      const lines = (text + value).split("\n");
      text = lines.pop();
      for (const message of lines.map((line) => JSON.parse(line))) {
        if (message.patch?.download) message.patch.download.parts = parts;
        if ("part" in message) parts.push(new Blob([message.part]));
        else if ("progress" in message) setStatus(name, "working", "Working…", message.progress);
        else return message;
      }
    }
  }

  function finish(name, key, patch) {
    delete halted[name];
    rough.delete(name);
    if (wanted[name]?.when !== "on_request") [drawn[name], tables[name]] = [key, patch.csv];
    handed[name] = patch.handed;
    setStatus(name, "ready");
    discsyn.apply(patch);
    for (const other in wanted) if (wanted[other].after === name) review(other);
  }

  function fail(name, key, message) {
    if (wanted[name]?.when === "on_request") {
      setStatus(name, "ready");
      return discsyn.notify(message);
    }
    halted[name] = key;
    setStatus(name, "failed", message);
  }

  function hangUp(name) {
    if (!running.has(name)) return;
    running.get(name).controller.abort();
    running.delete(name);
    setStatus(name, "ready");
  }

  function cancel(panel) {
    const names =
      panel in wanted
        ? [panel]
        : [...running.keys()].filter((n) => wanted[n].when === "on_request");
    for (const name of names) {
      hangUp(name);
      fail(name, wanted[name].key, "Cancelled.");
    }
  }

  // `chosen` has topics that only this request needs.
  function request(name, chosen) {
    if (!(name in wanted) && document.querySelector("#shell[data-veiled]"))
      discsyn.notify("Make your prediction first.");
    if (!(name in wanted) || running.get(name)?.key === wanted[name].key) return;
    hangUp(name);
    run(name, chosen);
  }

  // The numbers behind this page: those that came with its figures, or else on request.
  function downloadCsv() {
    const name = Object.keys(wanted).find(
      (name) => tables[name] && drawn[name] === wanted[name].key,
    );
    if (name) discsyn.files.save(`discsyn-${name}.csv`, tables[name]);
    else if ("csv" in wanted) request("csv");
    else discsyn.notify("This page has no finished numbers to download.");
  }

  return { drawn, drawnWellEnough, update, cancel, request, downloadCsv };
})();
