// Files in and out. An upload stays in this tab, and travels only with the work that reads it.
(window.discsyn ??= {}).files = (() => {
  const uploads = {}; // base64, by slot
  const pasting = {}; // timers, by slot

  // A reload keeps no file, but the tab remembers their names, in order to say so.
  function noteName(slot, name) {
    const names = { ...discsyn.stored("sessionStorage", "uploads"), [slot]: name };
    discsyn.store("sessionStorage", "uploads", names);
    document.getElementById(`lost-${slot}`).textContent = "";
  }

  function start() {
    for (const [slot, name] of Object.entries(discsyn.stored("sessionStorage", "uploads") ?? {}))
      document.getElementById(`lost-${slot}`).textContent =
        `“${name}” is gone, since a reload keeps no file. Choose it again.`;
    addEventListener("input", ({ target }) => {
      const slot = target.dataset.paste;
      if (!slot) return;
      clearTimeout(pasting[slot]);
      pasting[slot] = setTimeout(() => acceptText(slot, "pasted text", target.value), 400);
    });
    addEventListener("dragover", (event) => event.preventDefault());
    addEventListener("drop", (event) => {
      const [file] = event.dataTransfer.files;
      if (!file) return;
      event.preventDefault(); // the browser would leave the page to show the file
      const slot = event.target.closest?.("[data-drop]")?.dataset.drop;
      const { page } = document.getElementById("shell").dataset;
      if (page === "measurements" && /\.toml$/i.test(file.name)) discsyn.sheet.openReading(file);
      else if (slot) acceptFiles(slot, [...event.dataTransfer.files]);
      else if (/\.(json|toml)$/i.test(file.name)) openExperiment(file);
      else if (page === "spikes" || page === "lessons") discsyn.notify("Drop the file on a dashed box.");
      else {
        if (page !== "measurements") discsyn.session.send({ do: "set", name: "page", with: "measurements" });
        acceptFiles("measured", [file]);
      }
    });
  }

  function choose(use, multiple = false) {
    // iOS may lose the choice of an input that is not in the document.
    document.getElementById("file-chooser")?.remove();
    const input = Object.assign(document.createElement("input"), { id: "file-chooser", type: "file", multiple, hidden: true });
    document.body.append(input);
    input.onchange = () => input.files[0] && use([...input.files]);
    input.click();
  }

  function read(file, limit, use) {
    if (file.size > limit) {
      const sizes = `${(file.size / 1e6).toFixed(1)} MB, and the limit is ${limit / 1e6} MB`;
      return discsyn.notify(`“${file.name}” is too large: it has ${sizes}.`);
    }
    const reader = new FileReader();
    reader.onload = () => use(reader.result.split(",")[1] ?? "");
    reader.onerror = () => discsyn.notify(`“${file.name}” cannot be read.`);
    reader.readAsDataURL(file);
  }

  function accept(slot, file) {
    read(file, discsyn.setup.uploadLimit, (content) => {
      uploads[slot] = content;
      noteName(slot, file.name);
      const about = { slot, name: file.name, size: file.size, stamp: Date.now() };
      discsyn.session.send({ do: "upload", with: about });
    });
  }

  // Kilosort's times and clusters travel as one file, the one array after the other.
  function acceptFiles(slot, files) {
    const names = files.sort((a, b) => b.name.localeCompare(a.name)).map((file) => file.name);
    if (files.length > 1 && (files.length > 2 || !names.every((name) => /\.npy$/i.test(name))))
      return discsyn.notify("Choose one file, or spike_times.npy with spike_clusters.npy.");
    document.getElementById(`paste-${slot}`).value = "";
    accept(slot, new File(files, names.join(" + ")));
  }

  function acceptText(slot, name, text) {
    if (text.trim()) accept(slot, new File([text], name));
    else remove(slot);
  }

  function remove(slot) {
    document.getElementById(`paste-${slot}`).value = "";
    discsyn.session.send({ do: "upload", with: { slot } });
    delete uploads[slot];
    noteName(slot);
  }

  function openLesson(file) {
    discsyn.session.send({ do: "show_lesson" }); // no earlier card may stand beside this file's errors
    read(file, 1e6, (content) => discsyn.session.send({ do: "open_lesson", with: content }));
  }

  function openExperiment(file) {
    if (/\.toml$/i.test(file.name)) return openLesson(file);
    read(file, 20e6, (content) => discsyn.session.send({ do: "open_file", with: content }));
  }

  function save(name, text, parts = []) {
    const mark = name.endsWith(".csv") ? "\ufeff" : ""; // without it, Excel garbles Δ and τ
    const href = URL.createObjectURL(new Blob([mark, ...parts, text]));
    Object.assign(document.createElement("a"), { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60000);
  }

  const content = (slot) => (slot === "readings" ? discsyn.sheet.remembered() : (uploads[slot] ?? ""));
  const contents = (slots) => Object.fromEntries(slots.map((slot) => [slot, content(slot)]));
  return { start, choose, acceptFiles, acceptText, remove, openExperiment, openLesson, save, contents };
})();
