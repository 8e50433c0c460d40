// The tab's workspace, and the one request in flight that keeps the page in step with it.
// What the user does is queued as events; the server applies them and says what to show.
(window.discsyn ??= {}).session = (() => {
  const TIMEOUT_MS = 20000;
  const SEND_AFTER_MS = 350; // a thumb that is held still for so long is sent, and written in the address
  let workspace = { settings: {}, local: {} };
  let queue = [];
  let inFlight = [];
  let isDue = false; // whether the queue is worth a request
  let sending = false;
  let previews = 0; // how many frames have been shown from the page's own store
  let restTimer;
  let link = null; // the workspace's
  let dragHasEntry = false; // in the history
  let knownHash = null; // the address as it was last read or written
  let inUse = [];
  const waiting = [];

  const $ = (id) => document.getElementById(id);
  const opensAddress = (event) => ["open_link", "restore"].includes(event.do);

  function start() {
    workspace.local = { answers: discsyn.stored("localStorage", "answers") ?? {} };
    addEventListener("hashchange", () => location.hash !== knownHash && openAddress());
    addEventListener("popstate", ({ state }) => {
      if (state?.settings && location.hash === knownHash) openAddress();
    });
    addEventListener("storage", () => {
      workspace.local.answers = discsyn.stored("localStorage", "answers") ?? {};
    });
    openAddress();
  }

  function openAddress() {
    knownHash = location.hash;
    const address = location.hash.slice(1);
    const kept =
      address === discsyn.setup.tooLarge &&
      (history.state?.settings ?? discsyn.stored("sessionStorage", "settings"));
    send(kept ? { do: "restore", with: kept } : { do: "open_link", with: address });
  }

  // An event that is not worth a request `alone` goes with the next one that is.
  function send(event, { alone = true } = {}) {
    const last = queue.at(-1);
    if (event.do === "set" && last?.do === "set" && last.name === event.name) queue.pop();
    queue.push(event);
    clearTimeout(restTimer);
    if (event.do === "set") document.body.dataset.syncing = "";
    if (event.do === "set" && discsyn.controls.dragging) restTimer = setTimeout(rest, SEND_AFTER_MS);
    if (alone) flush();
  }

  function flush() {
    isDue = queue.length > 0;
    if (isDue && !sending) pump();
  }

  function rest() {
    const timer = restTimer;
    whenInStep(() => {
      const isStill = timer === restTimer && discsyn.controls.dragging && !queue.length;
      if (!isStill || link === null || location.hash !== knownHash) return;
      dragHasEntry = setAddress(link, !dragHasEntry && window.top === window) || dragHasEntry;
    });
  }

  function askIfDue() {
    if (!isDue) return null;
    inFlight = queue.splice(0, 100);
    isDue = queue.length > 0;
    return askAbout(inFlight);
  }

  async function pump() {
    sending = true;
    document.body.dataset.syncing = "";
    for (let next = askIfDue(); next;) {
      const { events, reply, previewed } = await next;
      const before = workspace;
      inFlight = [];
      if (!reply.error) workspace = { settings: reply.settings, local: reply.local };
      const pending = [...queue];
      const isOutrun = previews > previewed && pending.some((event) => event.do === "set");
      // The server starts on what has queued up while the browser draws this reply.
      next = askIfDue();
      try {
        if (reply.error) discsyn.notify(reply.error);
        else show(reply, before, events, pending, isOutrun);
      } catch (error) {
        console.error(error); // and go on: one bad frame must not freeze the page
      }
      next ??= askIfDue();
    }
    sending = false;
    if (!queue.some((event) => event.do === "set")) delete document.body.dataset.syncing;
    for (const action of waiting.splice(0)) action();
    discsyn.ahead?.review();
  }

  // For what reads the workspace, which text typed just before a click has yet to reach.
  function whenInStep(action) {
    flush();
    if (sending) waiting.push(action);
    else action();
  }

  // Shows a frame from `ahead.mjs`. The workspace catches up when the thumb rests.
  function preview({ settings, patch, tasks }) {
    previews++;
    discsyn.apply(patch);
    discsyn.work.update(tasks, { settings, local: workspace.local });
  }

  // Asks until the server answers, so that nothing the user did is lost while it is away.
  async function askAbout(events) {
    for (let failures = 0; ; failures++) {
      try {
        const body = { ...workspace, events, drawn: discsyn.work.drawnWellEnough() };
        const previewed = previews;
        const response = await discsyn.post("view", body, AbortSignal.timeout(TIMEOUT_MS));
        const reply = await response.json();
        discsyn.connection.answered();
        return { events, reply, previewed };
      } catch {
        await discsyn.connection.wait(failures);
      }
    }
  }

  // A reply `isOutrun` if the page has since shown a frame that is nearer to the thumb.
  function show(reply, before, events, pending, isOutrun) {
    if (JSON.stringify(before.local.answers) !== JSON.stringify(reply.local.answers)) {
      discsyn.store("localStorage", "answers", reply.local.answers);
    }
    const acted = events.some((event) => event.do !== "hold_axes");
    const names = (list) => new Set(list.map((event) => event.name));
    discsyn.controls.show(
      reply.controls,
      acted ? reply.errors : null,
      names(events),
      names(pending),
    );
    if (!isOutrun) {
      discsyn.apply(reply.patch);
      discsyn.work.update(reply.tasks, workspace);
      discsyn.ahead?.see(reply.controls);
    }
    unfold(reply.patch.attributes.folded["data-wanted"]);
    const place = ({ page, lesson, step }) => [page, lesson, step].join();
    const current = reply.settings.lesson ? "lessons" : (reply.settings.page ?? "explore");
    document.title = `${reply.controls.title} · discsyn`;
    for (const tab of document.querySelectorAll("[data-opens]")) {
      tab.ariaCurrent = tab.dataset.opens === current ? "page" : null;
    }
    const moved = place(before.settings) !== place(reply.settings);
    const opened = events.some(opensAddress);
    if (moved) discsyn.play.stop();
    if (moved && !opened) arrive();
    link = reply.link;
    if (isOvertaken(pending)) return;
    setAddress(link, !opened && !dragHasEntry && window.top === window);
    dragHasEntry = false;
  }

  // A drag makes one entry in the history, and a late reply must not undo Back or Forward.
  function isOvertaken(pending) {
    const decidesAddress = (event) => opensAddress(event) || event.do === "hold_axes";
    return discsyn.controls.dragging || location.hash !== knownHash || pending.some(decidesAddress);
  }

  // Folded controls come into sight when one of them comes into use.
  function unfold(names) {
    if (names.split(" ").some((name) => name && !inUse.includes(name))) $("folded").open = true;
    inUse = names.split(" ");
  }

  function arrive() {
    for (const part of [document.documentElement, $("pages"), $("sidebar")]) part.scrollTop = 0;
    requestAnimationFrame(() => $("lesson-title")?.focus({ preventScroll: true }));
  }

  function setAddress(address, asNewEntry) {
    const tooLarge = address === discsyn.setup.tooLarge;
    $("too-large").toggleAttribute("data-shown", tooLarge);
    if (tooLarge) discsyn.store("sessionStorage", "settings", workspace.settings);
    const state = tooLarge ? { settings: workspace.settings } : null;
    const isSame = JSON.stringify(state) === JSON.stringify(history.state);
    if (address === location.hash.slice(1) && isSame) return false;
    history[asNewEntry ? "pushState" : "replaceState"](state, "", `#${address}`);
    knownHash = location.hash;
    return true;
  }

  return {
    start,
    send,
    flush,
    preview,
    whenInStep,
    get unanswered() {
      return [...inFlight, ...queue];
    },
    get workspace() {
      return workspace;
    },
  };
})();
