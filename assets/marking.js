// A class's files of answers. They stay in this tab, and travel only with the work that reads them.
window.discsyn ??= {};
discsyn.marking = (() => {
  const LARGEST = 500_000; // bytes; anything larger is a stray file, and only its name is sent
  let files = []; // names and base64 contents
  let packed = "";

  function start() {
    // The whole Lessons page takes them, ahead of the handler for other files.
    document.getElementById("page-lessons").addEventListener("drop", (event) => {
      const dropped = [...event.dataTransfer.files];
      const isToOpen = dropped.length === 1 && /\.(json|toml)$/i.test(dropped[0].name);
      if (!dropped.length || isToOpen) return;
      event.preventDefault();
      event.stopPropagation();
      add(dropped);
    });
  }

  function base64(blob) {
    return new Promise((done) => {
      const reader = new FileReader();
      reader.onloadend = () => done(reader.result?.split(",")[1] ?? "");
      reader.readAsDataURL(blob);
    });
  }

  async function add(chosen) {
    const read = async (file) => [file.name, file.size > LARGEST ? "" : await base64(file)];
    const added = await Promise.all(chosen.map(read));
    const all = [...files, ...added];
    const list = new Blob([JSON.stringify(all)]);
    if (list.size > discsyn.setup.uploadLimit) {
      discsyn.notify("These files are too large together, so they were not added.");
      return;
    }
    files = all;
    packed = await base64(list);
    discsyn.session.send({ do: "class_files", with: { count: files.length, stamp: Date.now() } });
    discsyn.session.whenInStep(() => document.getElementById("marking").scrollIntoView());
  }

  function clear() {
    files = [];
    packed = "";
    discsyn.session.send({ do: "class_files", with: {} });
  }

  const contents = (slots) => (slots.includes("class") ? { class: packed } : {});
  return { start, add, clear, contents };
})();
