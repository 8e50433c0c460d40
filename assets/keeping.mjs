// What outlasts a reload: a student's work, what lies on their bench, and text still on its way.

/** @typedef {{ settings: Record<string, any>, local: Record<string, any> }} Workspace */

const OF_THE_STUDENT = ["answers", "versions", "lessons"]; // topics, which all tabs share
const ON_THE_BENCH = ["group", "reason", "reference"]; // settings that no link holds
const NOT_STORED =
  "This browser's storage is full or off, so a reload would lose your work. Download it.";

/** @type {Record<string, string | null>} each key's text, as this tab last read or wrote it */
const known = {};
let isBehind = false; // whether the storage lacks some of the work
let safe = "{}"; // the answers that a download holds

/** @param {string} key */
function read(key) {
  try {
    return localStorage.getItem(`discsyn:${key}`);
  } catch {
    return null;
  }
}

/**
 * @param {string} key
 * @param {object} value
 */
function write(key, value) {
  const text = JSON.stringify(value);
  if (text === (known[key] ?? "{}")) return true;
  try {
    localStorage.setItem(`discsyn:${key}`, text);
  } catch {
    return false;
  }
  known[key] = text;
  return true;
}

/** @param {string} key */
function take(key) {
  known[key] = read(key);
  return discsyn.stored("localStorage", key) ?? {};
}

/** The topics that another tab has changed. A tab that slept gets no event for that. */
function news() {
  if (isBehind) return {};
  const changed = OF_THE_STUDENT.filter((key) => (read(key) ?? known[key]) !== known[key]);
  return Object.fromEntries(changed.map((key) => [key, take(key)]));
}

/** @returns {{ workspace: Workspace, typed: object[] }} */
function restored() {
  const { settings = {}, slices = {} } = take("bench");
  const local = { answers: {}, ...news(), slices };
  return { workspace: { settings, local }, typed: Object.values(take("typing")) };
}

/**
 * After each reply. The warning stays until the work is stored or downloaded.
 * @param {Workspace} workspace
 * @param {Record<string, any>} sent the topics that the request held
 * @param {boolean} isDownloaded whether a download has just taken all the work
 */
function keep({ settings, local }, sent, isDownloaded) {
  const isNew = (/** @type {string} */ key) =>
    JSON.stringify(local[key]) !== JSON.stringify(sent[key]);
  if (isBehind || OF_THE_STUDENT.some(isNew)) {
    isBehind = !OF_THE_STUDENT.every((key) => write(key, local[key] ?? {}));
  }
  const onBench = Object.fromEntries(ON_THE_BENCH.map((name) => [name, settings[name]]));
  write("bench", { settings: onBench, slices: local.slices });
  if (isDownloaded) safe = JSON.stringify(local.answers);
  const isAtRisk = isBehind && JSON.stringify(local.answers) !== safe;
  discsyn.apply({ text: { "not-stored-text": isAtRisk ? NOT_STORED : "" } });
}

/** @param {Map<string, object>} events those of the boxes whose text the server has yet to take */
function type(events) {
  write("typing", Object.fromEntries(events));
}

discsyn.keeping = { restored, news, keep, type };
