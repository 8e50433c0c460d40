// The large libraries, which load while the first screen is already in use. See server/index.py.

const NEED_NONE = ["explore", "lessons"]; // pages

/** @param {string} src */
function fetched(src) {
  return new Promise((resolve) => {
    const script = Object.assign(document.createElement("script"), { src, fetchPriority: "low" });
    script.onload = () => resolve(true);
    script.onerror = () => resolve(false);
    document.head.append(script);
  });
}

/** @param {Element} tag */
async function load(tag) {
  for (let failures = 0; !(await fetched(tag.getAttribute("data-late") ?? "")); failures++) {
    await discsyn.connection.wait(failures);
  }
}

async function loadAll() {
  await Promise.all([...document.querySelectorAll("script[data-late]")].map(load));
  discsyn.figures.redraw();
  delete document.body.dataset.loading;
}

const loaded = loadAll();

discsyn.libraries = {
  loaded,
  /** @param {string} page */
  async readyFor(page) {
    if (NEED_NONE.includes(page) || !("loading" in document.body.dataset)) return;
    document.body.dataset.loading = "awaited"; // what is on the page is out of date until then
    await loaded;
  },
};
