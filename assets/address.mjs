// The address bar and the history. A change gets its entry as it is made, so that Back undoes one
// change even before the server has answered. The entry's address follows with the reply.

/** @typedef {{ link: string, settings?: object }} Place settings, if they are too large for a link */

let entry = 0; // the number of the entry that the workspace belongs to; later ones have higher ones
let spare = 0; // that of an entry whose change left the address as it was
/** @type {{ entry: number, place: Place | null, before: Place | null }} the last reply's */
let shown = { entry: 0, place: null, before: null };
let reserved = 0;
/** @type {Map<number, Place>} what is yet to be written in an entry */
const unwritten = new Map();

const nextNumber = () => Math.max(Date.now(), entry + 1, reserved + 1);
const isAt = (/** @type {number} */ number) => history.state?.entry === number;
/** @type {(first: Place | null, second: Place | null) => boolean} */
const isSame = (first, second) => JSON.stringify(first) === JSON.stringify(second);

function start() {
  for (const type of ["popstate", "hashchange"]) {
    addEventListener(type, () => discsyn.session.whenInStep(() => open(true)));
  }
  open(false);
}

/** Opens the entry that the browser is at, or goes on past one that would change nothing. */
function open(/** @type {boolean} */ maySkip) {
  if (isAt(entry)) return;
  const known = history.state?.entry;
  if (known === undefined) history.replaceState({ ...history.state, entry: nextNumber() }, "");
  const direction = Math.sign(history.state.entry - entry);
  [entry, spare] = [history.state.entry, 0];
  write();
  const link = location.hash.slice(1);
  const settings =
    link === discsyn.setup.tooLarge
      ? (history.state.settings ?? discsyn.stored("sessionStorage", "settings"))
      : undefined;
  if (maySkip && known && isSame({ link, settings }, shown.place)) history.go(direction);
  else if (settings) discsyn.session.send({ do: "restore", with: settings });
  else discsyn.session.send({ do: "open_link", with: link });
}

/** A change is about to be sent. A frame leaves the history to the page around it. */
function reserve() {
  open(false); // Back may be waiting for a reply
  if (window.top !== window) return;
  if (spare !== entry) {
    entry = reserved = nextNumber();
    history.pushState({ ...history.state, entry }, "");
  }
  spare = 0;
}

/**
 * The server has answered the events of an entry.
 * @param {number} number
 * @param {string} link
 * @param {object} settings
 */
function note(number, link, settings) {
  const isTooLarge = link === discsyn.setup.tooLarge;
  document.getElementById("too-large")?.toggleAttribute("data-shown", isTooLarge);
  const place = { link, settings: isTooLarge ? settings : undefined };
  shown = { entry: number, place, before: number === shown.entry ? shown.before : shown.place };
  spare = number === reserved && isSame(place, shown.before) ? number : 0;
  unwritten.set(number, place);
}

function write() {
  const place = unwritten.get(entry);
  if (!place || !isAt(entry)) return;
  unwritten.delete(entry);
  const { link, settings } = place;
  if (isSame(place, { link: location.hash.slice(1), settings: history.state.settings })) return;
  if (settings) discsyn.store("sessionStorage", "settings", settings);
  history.replaceState({ entry, settings }, "", `#${link}`);
}

discsyn.address = { start, reserve, note, write, entry: () => entry };
