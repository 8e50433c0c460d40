// Start-up, and what the other scripts share: requests, storage, and applying a patch.
Object.assign((window.discsyn ??= {}), {
  sentProps: new Map(),

  async post(path, body, signal) {
    const headers = { "Content-Type": "application/json" };
    const options = { method: "POST", headers, body: JSON.stringify(body), signal };
    const response = await fetch(discsyn.setup.api + path, options);
    if (response.status > 500 || response.status === 429) throw new Error("A proxy answered: ask again later.");
    if (response.ok || response.headers.get("Content-Type")?.includes("json")) return response;
    const error = `The request was refused on its way to the server (${response.status}).`;
    return new Response(JSON.stringify({ error }), { status: response.status });
  },

  // `storage` is a name, since in a frame the mere mention of `localStorage` can throw.
  stored(storage, key) {
    try {
      return JSON.parse(window[storage].getItem(`discsyn:${key}`));
    } catch {
      return null;
    }
  },

  store(storage, key, value) {
    try {
      window[storage].setItem(`discsyn:${key}`, JSON.stringify(value ?? null));
    } catch {
      discsyn.notify("This browser's storage is full or off, so a reload would lose this.");
    }
  },

  notify(text) {
    document.getElementById("notice-text").textContent = text;
  },

  // React is the slow way to change the page, so it is only told of real changes.
  setProps(id, props) {
    const key = `${id}:${Object.keys(props)}`;
    const json = JSON.stringify(props);
    if (discsyn.sentProps.get(key) === json) return;
    discsyn.sentProps.set(key, json);
    dash_clientside.set_props(id, props);
  },

  // See `Patch` in components/tasks.py.
  apply({
    attributes = {},
    text = {},
    props = {},
    figures = {},
    choices = {},
    download,
    upload,
    sheet,
    dialog,
    frames,
    event,
  }) {
    for (const [id, values] of Object.entries(attributes)) {
      const element = document.getElementById(id);
      for (const [name, value] of Object.entries(values)) {
        if (typeof value === "boolean") element.toggleAttribute(name, value);
        else if (element.getAttribute(name) !== value) element.setAttribute(name, value);
      }
    }
    for (const [id, words] of Object.entries(text)) {
      const element = document.getElementById(id);
      if (id === "announcer") discsyn.announce(words);
      else if (element.textContent !== words) element.textContent = words;
    }
    for (const [id, values] of Object.entries(props)) discsyn.setProps(id, values);
    for (const [id, figure] of Object.entries(figures)) discsyn.figures.draw(id, figure);
    for (const [name, list] of Object.entries(choices))
      discsyn.controls.update(name, { choices: list });
    if (download) discsyn.files.save(download.name, download.text, download.parts);
    if (upload) discsyn.files.acceptText(upload.slot, upload.name, upload.text);
    if (sheet) discsyn.sheet.show(sheet);
    if (dialog) dash_clientside.set_props(dialog, { opened: true });
    if (frames) discsyn.play.begin(frames);
    if (event) discsyn.session.send(event);
  },

  // A screen reader hears where a drag ends, not every value on the way.
  announce(words) {
    clearTimeout(discsyn.announcing);
    const announcer = document.getElementById("announcer");
    discsyn.announcing = setTimeout(() => (announcer.textContent = words), 500);
  },
});

(window.dash_clientside ??= {}).discsyn = {
  start(setup) {
    discsyn.setup = JSON.parse(setup);
    if (!document.getElementById("announcer") || !discsyn.address || !discsyn.keeping || !discsyn.sketch) {
      setTimeout(dash_clientside.discsyn.start, 10, setup);
      return;
    }
    for (const part of ["look", "controls", "commands", "files", "tips", "play", "marking", "room", "session"])
      discsyn[part].start();
  },
};
