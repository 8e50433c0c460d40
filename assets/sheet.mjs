// Pointing at a lab's sheet: what the selection is, and the readings that this browser remembers.
// See components/lab_data/sheet_view.py.

import { showRoster } from "./modules/roster.mjs";
import { letters, SheetGrid, tableAt } from "./modules/sheet-grid.mjs";

/** @typedef {import("./modules/sheet-grid.mjs").Shown} Shown */
/** @typedef {import("./modules/roster.mjs").Roster} Roster */

const SLOT = "measured";
const MOST_KEPT = 20;
const LARGEST_READING = 300_000; // bytes
const KEY_PAUSE_MS = 450; // arrow keys pass through a list's other options on their way

/** @type {Shown | null} */
let shown = null;
/** @type {SheetGrid | null} */
let grid = null;
let isByKey = false;
let keyTimer = 0;

const $ = (/** @type {string} */ id) =>
  /** @type {HTMLSelectElement} */ (document.getElementById(id));
const choose = (/** @type {object} */ choices) =>
  discsyn.session.send({ do: "choose", with: { slot: SLOT, ...choices } });
const kept = () =>
  /** @type {{ headings: string }[]} */ (discsyn.stored("localStorage", "readings") ?? []);

/** @param {Shown & { remember?: { headings: string }, roster: Roster }} sheet */
async function show(sheet) {
  const { remember } = sheet;
  if (remember) {
    const others = kept().filter(({ headings }) => headings !== remember.headings);
    discsyn.store("localStorage", "readings", [remember, ...others].slice(0, MOST_KEPT));
  }
  showRoster(sheet.roster, choose);
  if (!sheet.rows) return;
  shown = sheet;
  fill(
    "name",
    sheet.names.map((name) => [name, name]),
    sheet.name,
  );
  $("sheet-kind").value = sheet.kind;
  $("sheet-rule").value = sheet.rule;
  $("sheet-direction").value = sheet.across ? "across" : "down";
  grid ??= keptInView(new SheetGrid("sheet-frame", showSelection));
  await grid.show(sheet);
}

/**
 * The result above comes and goes while the user points, and must not push the sheet away.
 * @param {SheetGrid} made
 */
function keptInView(made) {
  const follow = () =>
    $("pointing").contains(document.activeElement) &&
    $("pointing").scrollIntoView({ block: "nearest" });
  const watcher = new ResizeObserver(follow);
  for (const id of ["task-overlay", "task-sheet"]) watcher.observe($(id));
  return made;
}

/**
 * @param {string} name
 * @param {string[][]} options each a value and its words
 * @param {string} value
 */
function fill(name, options, value) {
  const select = $(`sheet-${name}`);
  select.replaceChildren(...options.map(([key, words]) => new Option(words, key)));
  select.value = value;
  $(`about-${name}`).hidden = options.length < 2;
}

/** The rows that the selection covers, or with `crosswise` its columns. Across, they swap. */
function selectedPlaces(crosswise = false) {
  if (!grid || !shown) return [];
  const { top, bottom, left, right } = grid.selection;
  const [first, last] = crosswise === shown.across ? [top, bottom] : [left, right];
  return Array.from({ length: last - first + 1 }, (_, index) => first + index);
}

function selectedColumns() {
  const places = new Set(selectedPlaces(true));
  const { top = 1, left = 1 } = grid?.selection ?? {};
  const own = tableAt(shown?.blocks ?? [], { line: top, column: left });
  return (shown?.columns ?? []).filter(({ place, table }) => table === own && places.has(place));
}

function showSelection() {
  if (!grid || !shown) return;
  $("sheet-selection").textContent = `Use ${grid.address} as:`;
  const [column] = selectedColumns();
  fill(
    "role",
    shown.roles.map(({ role, words }) => [role, words]),
    column?.role ?? "",
  );
  $("sheet-role").disabled = !column;
  const units = shown.roles.find(({ role }) => role === column?.role)?.units ?? [];
  fill("unit", units, column?.choice ?? "");
}

/** @param {string} what */
function point(what) {
  if (!grid || !shown) return;
  const { blocks = [] } = shown;
  if (what === "table" || (blocks.length > 1 && what !== "numbers"))
    return pointAmongTables(what, blocks, grid.address);
  const { headings = [], groups = [], top = 1, left = 1 } = blocks[0] ?? {};
  const places = selectedPlaces();
  const name = shown.across ? letters : String;
  const listed = (/** @type {number[]} */ own) => own.map((place) => name(place)).join() || "none";
  /** @type {Record<string, string>} */
  const assume = { time_runs: shown.across ? "across" : "down" };
  const stays = (/** @type {number} */ place) =>
    what === "numbers" ? place < places[0] : !places.includes(place);
  if (!headings.every(stays))
    assume.headings = what === "numbers" ? "" : listed(headings.filter(stays));
  if (!groups.every(stays)) assume.groups = listed(groups.filter(stays));
  if (blocks.length > 1) Object.assign(assume, { headings: "", groups: "" });
  if (what === "numbers")
    assume.numbers = grid.address; // one cell stands for all from there on
  else if (what !== "none") {
    assume[what] = listed(places);
    if (Math.max(...places) >= (shown.across ? left : top)) assume.numbers = "";
  }
  const { top: newTop, left: newLeft, right, bottom } = grid.selection;
  const [start, end] = shown.across ? [newTop, bottom] : [newLeft, right];
  const placesOfRoles = (shown.columns ?? []).map(({ place }) => place);
  const isCutShort =
    blocks.length > 1 || (grid.address.includes(":") && end < Math.max(...placesOfRoles));
  choose({ assume, shifted: what === "numbers" && (start !== placesOfRoles[0] || isCutShort) });
}

/**
 * In a sheet of several tables, what is said of one leaves the others as they are.
 * @param {string} what
 * @param {import("./modules/sheet-grid.mjs").Block[]} blocks
 * @param {string} address of the selection
 */
function pointAmongTables(what, blocks, address) {
  if (what === "table") {
    const numbers = [...blocks.map((block) => block.address), address].join();
    return choose({ assume: { numbers, headings: "", groups: "" }, shifted: true });
  }
  const places = selectedPlaces();
  const listed = (/** @type {"headings" | "groups"} */ key) => {
    const others = blocks.flatMap((block) => block[key]).filter((line) => !places.includes(line));
    return [...others, ...(key === what ? places : [])].join() || "none";
  };
  choose({ assume: { headings: listed("headings"), groups: listed("groups") } });
}

/** @param {string} choice a role, perhaps with its unit */
function giveRole(choice, columns = selectedColumns()) {
  // Otherwise the first response that the user names would be the only one.
  const responses = (shown?.columns ?? []).filter(
    ({ role }) => role === "strength" && shown?.kind === "course",
  );
  const staying = choice.startsWith("strength")
    ? responses.map(({ number, choice }) => [number, choice])
    : [];
  const given = columns.map(({ number }) => [number, choice]);
  choose({ columns: Object.fromEntries([...staying, ...given]) });
}

/** @param {File} file */
async function openReading(file) {
  if (file.size > LARGEST_READING) discsyn.notify(`“${file.name}” is too large to be a reading.`);
  else choose({ saved: await file.text() });
}

/** @type {Record<string, (value: string) => void>} */
const ON_CHANGE = {
  "sheet-name": (sheet) => choose({ assume: { sheet } }),
  "sheet-kind": (kind) => choose({ assume: { kind } }),
  "sheet-direction": (direction) => choose({ assume: { time_runs: direction }, turned: true }),
  "sheet-rule": (rule) => choose({ assume: { group_by: rule } }),
  "sheet-role": giveRole,
  "sheet-unit": giveRole,
};

addEventListener("change", ({ target }) => {
  if (!(target instanceof HTMLSelectElement && target.id in ON_CHANGE)) return;
  const { id, value } = target;
  clearTimeout(keyTimer);
  if (isByKey) keyTimer = setTimeout(ON_CHANGE[id], KEY_PAUSE_MS, value, selectedColumns());
  else ON_CHANGE[id](value);
});
function noteKey(/** @type {Event} */ { type }) {
  isByKey = type === "keydown";
}
for (const type of ["keydown", "keyup"]) addEventListener(type, noteKey, true);
addEventListener("click", ({ target }) => {
  if (!(target instanceof HTMLElement)) return;
  if (target.dataset.point) point(target.dataset.point);
  if (target.id === "open-reading")
    discsyn.files.choose((/** @type {File[]} */ [file]) => openReading(file));
  if (target.id === "forget-readings") {
    discsyn.store("localStorage", "readings", []);
    discsyn.setProps("sheet-offer", { children: [] });
  }
});

function remembered() {
  const bytes = new TextEncoder().encode(JSON.stringify(kept()));
  return btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
}

discsyn.sheet = { show, remembered, openReading };
