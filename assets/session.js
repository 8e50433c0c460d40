// The tab's workspace, and the one request in flight that keeps the page in step with it.
// What the user does is queued as events; the server applies them and says what to show.
(window.discsyn ??= {}).session = (() => {
  const TIMEOUT_MS = 20000;
  const SEND_AFTER_MS = 350; // a thumb that is held still for so long is sent, and written in the address
  const QUIET = ["hold_axes", "draft", "downloaded"]; // these leave the messages and the address as they are
  const OPENING = ["open_link", "restore"];
  const NO_ENTRY = [...QUIET, ...OPENING, "solved", "upload", "choose", "class_files", "show_lesson"]; // in the history
  let workspace = { settings: {}, local: {} };
  let queue = [];
  let inFlight = [];
  let isDue = false; // whether the queue is worth a request
  let sending = false;
  let previews = 0; // how many frames have been shown from the page's own store
  let restTimer;
  let lastReply;
  let sharesEntry = false; // whether the next change is part of the last, as in a drag
  let inUse = [];
  const waiting = [];

  const $ = (id) => document.getElementById(id);
  const names = (events) => new Set(events.map((event) => event.name));
  const isInput = (event) => ["set", "draft"].includes(event.do);
  const isQuiet = (event) => QUIET.includes(event.do);
  const refresh = () => discsyn.controls.dragging || send({ do: "hold_axes", with: {} });

  // With what the student has done in other tabs. True if there was anything.
  function catchUp() {
    const news = discsyn.keeping.news();
    Object.assign(workspace.local, news);
    return Object.keys(news).length > 0;
  }

  function start() {
    const { workspace: restored, typed } = discsyn.keeping.restored();
    workspace = restored;
    addEventListener("focus", () => catchUp() && refresh());
    discsyn.address.start();
    for (const event of typed) discsyn.controls.resend(event);
  }

  // An event that is not worth a request `alone` goes with the next one that is.
  function send(event, { alone = true } = {}) {
    if (!NO_ENTRY.includes(event.do)) {
      if (!sharesEntry) discsyn.address.reserve();
      sharesEntry = discsyn.controls.dragging || !alone;
    } else if (["hold_axes", ...OPENING].includes(event.do)) sharesEntry = false;
    const last = queue.at(-1);
    const entry = discsyn.address.entry();
    const isAlike = isInput(event) && last?.do === event.do && last.name === event.name;
    if (isAlike && (isQuiet(last) || last.entry === entry)) queue.pop();
    queue.push({ ...event, entry });
    clearTimeout(restTimer);
    if (isInput(event)) document.body.dataset.syncing = "";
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
      if (timer === restTimer && discsyn.controls.dragging && !queue.length) discsyn.address.write();
    });
  }

  // Each entry of the history needs a reply of its own.
  function askIfDue() {
    if (!isDue) return null;
    const entry = queue.find((event) => !isQuiet(event))?.entry;
    const later = queue.findIndex((event) => !isQuiet(event) && event.entry !== entry);
    inFlight = queue.splice(0, Math.min(later < 0 ? queue.length : later, 100));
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
      if (reply.error) queue.unshift(...events.filter((event) => event.do === "draft")); // for the next request
      else accept(reply, events);
      const pending = [...queue];
      const isOutrun = previews > previewed && pending.some((event) => event.do === "set");
      // The server starts on what has queued up while the browser draws this reply.
      next = askIfDue();
      try {
        if (reply.error) takeBack(reply.error, events, pending);
        else show(reply, before, events, pending, isOutrun);
      } catch (error) {
        console.error(error); // and go on: one bad frame must not freeze the page
      }
      next ??= askIfDue();
    }
    sending = false;
    if (!queue.some(isInput)) delete document.body.dataset.syncing;
    for (const action of waiting.splice(0)) action();
    discsyn.ahead?.review();
  }

  function accept(reply, events) {
    const sent = workspace.local;
    workspace = { settings: reply.settings, local: reply.local };
    lastReply = reply;
    const isDownloaded = events.some((event) => event.do === "downloaded") && !reply.patch.attributes.shell["data-not-downloaded"];
    discsyn.keeping.keep(workspace, sent, isDownloaded);
  }

  // The request changed nothing, so the controls go back, and so does any frame of a drag.
  function takeBack(error, events, pending) {
    if (!lastReply) return discsyn.notify(error);
    discsyn.controls.show(lastReply.controls, { notice: error }, new Set(), names(pending));
    noteAddress(events);
    if (!events.every(isQuiet)) refresh();
  }

  // For what reads the workspace, which text typed just before a click has yet to reach.
  function whenInStep(action) {
    flush();
    if (sending) return waiting.push(action);
    catchUp();
    action();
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
        catchUp();
        const body = { ...workspace, events, drawn: discsyn.work.drawnWellEnough() };
        const previewed = previews;
        const response = await discsyn.post("view", body, AbortSignal.timeout(TIMEOUT_MS));
        const reply = await response.json();
        discsyn.connection.answered();
        await discsyn.libraries.readyFor(reply.settings?.page ?? "explore");
        if (!catchUp()) return { events, reply, previewed }; // or it would overwrite that work
      } catch {
        await discsyn.connection.wait(failures);
      }
    }
  }

  // A reply `isOutrun` if the page has since shown a frame that is nearer to the thumb.
  function show(reply, before, events, pending, isOutrun) {
    const place = ({ page, lesson, step }) => [page, lesson, step].join();
    const moved = place(before.settings) !== place(reply.settings);
    const isNews = !events.every(isQuiet) || Object.keys(reply.errors).length;
    discsyn.controls.show(reply.controls, isNews ? reply.errors : null, names(events), names(pending));
    if (!isOutrun) {
      discsyn.apply(reply.patch);
      discsyn.work.update(reply.tasks, workspace);
      discsyn.ahead?.see(reply.controls);
    }
    unfold(reply.patch.attributes.folded["data-wanted"]);
    const current = reply.settings.lesson ? "lessons" : (reply.settings.page ?? "explore");
    document.title = `${reply.controls.title} · discsyn`;
    for (const tab of document.querySelectorAll("[data-opens]")) {
      tab.ariaCurrent = tab.dataset.opens === current ? "page" : null;
    }
    if (moved) discsyn.play.stop();
    if (moved && !events.some((event) => OPENING.includes(event.do))) arrive();
    if (events.some((event) => ["open_lesson", "show_lesson"].includes(event.do))) $("own-lesson").scrollIntoView();
    noteAddress(events);
  }

  function noteAddress(events) {
    const { entry } = events.findLast((event) => !isQuiet(event)) ?? {};
    if (entry) discsyn.address.note(entry, lastReply.link, workspace.settings);
    if (!discsyn.controls.dragging) discsyn.address.write();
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
