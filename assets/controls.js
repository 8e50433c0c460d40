// What each control shows. It is kept here and not in Dash's store, where a single change costs
// more than redrawing the plot. `control.js` draws it.
(window.discsyn ??= {}).controls = (() => {
  const TYPING_PAUSE_MS = 500; // after this, a box's text counts
  const KEY_PAUSE_MS = 600; // key presses this close together count as one drag
  const UNSET = { shown: false };
  const states = new Map();
  const watchers = new Map();
  const typing = new Map();
  const drafted = new Map(); // the event for each box whose text the server has yet to take
  let dragging = false;
  let lastOnPage = [];
  let keyTimer, draftTimer;

  const stateOf = (name) => states.get(name) ?? UNSET;

  function update(name, changes) {
    const state = stateOf(name);
    if (Object.entries(changes).every(([key, value]) => `${value}` === `${state[key]}`)) return;
    states.set(name, { ...state, ...changes });
    watchers.get(name)?.forEach((watcher) => watcher());
  }

  function watch(name, watcher) {
    watchers.set(name, (watchers.get(name) ?? new Set()).add(watcher));
    return () => watchers.get(name).delete(watcher);
  }

  // A dimmed control first brings in the protocol that it belongs to.
  function set(name, value, isSlid = false) {
    const { idle } = stateOf(name);
    if (idle) discsyn.session.send({ do: "set", name: "protocol", with: idle }, { alone: false });
    update(name, { idle: undefined });
    const isInHand = isSlid && dragging && discsyn.ahead?.move(name, value);
    discsyn.session.send({ do: "set", name, with: value }, { alone: !isInHand || Boolean(idle) });
  }

  function edit(name, value, extra = {}) {
    const isNew = `${value}` !== `${stateOf(name).value}` || stateOf(name).error;
    const isSlid = "position" in extra; // only a slider gives one
    if (isNew) set(name, value, isSlid);
    update(name, { value, draft: undefined, ...extra });
  }

  function type(name, draft, isProse) {
    clearTimeout(typing.get(name));
    typing.set(name, isProse || setTimeout(commit, TYPING_PAUSE_MS, name));
    update(name, { draft });
  }

  // Prose that is kept as it is typed: see `_draft` in components/shell/events.py.
  function draft(name, text) {
    const { lesson, step } = discsyn.session.workspace.settings;
    const event = { do: "draft", name, with: { text, in: { lesson, step } } };
    drafted.set(name, event);
    discsyn.keeping.type(drafted);
    discsyn.session.send(event, { alone: false });
    clearTimeout(draftTimer);
    draftTimer = setTimeout(discsyn.session.flush, TYPING_PAUSE_MS);
    update(name, { draft: text, error: undefined });
  }

  // A reload came before the server had this text.
  function resend(event) {
    drafted.set(event.name, event);
    discsyn.session.send(event);
  }

  // Once the server has a box's text, or the box is another step's, it shows the server's again.
  function settleDrafts(errors, answered, pending) {
    const { lesson, step } = discsyn.session.workspace.settings;
    for (const [name, { with: typed }] of drafted) {
      const isLeft = typed.in.lesson !== lesson || typed.in.step !== step;
      if (pending.has(name) || !(isLeft || (answered.has(name) && !errors?.[name]))) continue;
      drafted.delete(name);
      update(name, { draft: undefined });
    }
    discsyn.keeping.type(drafted);
  }

  function commit(name) {
    clearTimeout(typing.get(name));
    if (typing.delete(name)) set(name, stateOf(name).draft);
    else if (drafted.has(name)) discsyn.session.flush();
  }

  // `answered` names the controls whose events this reply covers; `pending`, those still queued.
  function show({ values, locked, changed, idle, ends, promoted, onPage, whole }, errors, answered, pending) {
    for (const [name, [value]] of Object.entries(idle)) values[name] = value;
    const known = whole ? states.keys() : lastOnPage;
    lastOnPage = onPage;
    for (const name of new Set([...known, ...Object.keys(values)])) {
      const changes = {
        shown: name in values,
        locked: locked.includes(name),
        changed: changed.includes(name),
        promoted: promoted.includes(name),
        end: ends[name],
      };
      const busy = pending.has(name) || typing.has(name);
      if (!busy && name in values) changes.value = values[name];
      if (!pending.has("protocol")) changes.idle = idle[name]?.[1];
      if (errors) changes.error = errors[name];
      if (errors && !busy && !answered.has(name) && !drafted.has(name)) changes.draft = undefined;
      update(name, changes);
    }
    settleDrafts(errors, answered, pending);
    const homeless = Object.keys(errors ?? {}).find((name) => !(name in values));
    if (errors) discsyn.notify(errors[homeless] ?? "");
  }

  function start() {
    const onSlider = (event) => event.target.closest?.(".mantine-Slider-root");
    const onKey = (event) => {
      if (!onSlider(event) || !event.key.startsWith("Arrow")) return;
      beginDrag();
      keyTimer = setTimeout(endDrag, KEY_PAUSE_MS);
    };
    addEventListener("keydown", onKey, true);
    addEventListener("pointerdown", (event) => onSlider(event) && beginDrag(), true);
    for (const type of ["pointerup", "pointercancel"]) addEventListener(type, endDrag, true);
  }

  function beginDrag() {
    clearTimeout(keyTimer);
    if (dragging) return;
    dragging = true;
    document.body.dataset.dragging = "";
    discsyn.session.send({ do: "hold_axes", with: { held: 1 } }, { alone: false });
  }

  function endDrag() {
    if (!dragging) return;
    dragging = false;
    discsyn.session.send({ do: "hold_axes", with: {} });
    discsyn.figures.settle();
    delete document.body.dataset.dragging;
  }

  return {
    start,
    stateOf,
    scales: new Map(), // of the sliders, by name
    update,
    watch,
    edit,
    type,
    draft,
    resend,
    commit,
    show,
    get dragging() {
      return dragging;
    },
  };
})();
