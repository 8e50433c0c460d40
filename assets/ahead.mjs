// Gives a scout to the slider that is hovered, focused or held on Explore, so that a drag can be
// drawn from frames that are already in the page.

import { stopsOf } from "./modules/frame-store.mjs";
import { Scout } from "./modules/scout.mjs";

const HOVER_MS = 50; // a pointer that only crosses a slider asks for nothing
const TIMEOUT_MS = 10000;
const UNSET = Number.NEGATIVE_INFINITY; // where the thumb of a setting that is off lies, as a clamp's
const LARGEST_CONTEXT = 50000; // characters; long spike trains are too much to send for each strip

/** @typedef {{ do: string, name?: string, with: any }} PageEvent */

/** @type {string | null} the slider that the user is at */
let attended = null;
/** @type {{ name: string, context: string, scout: Scout } | null} */
let current = null;
let hasMoved = false; // in this drag
let isLeft = false; // while the slider is still held
let hoverTimer = 0;

const isChange = (/** @type {PageEvent} */ event) => event.do === "set";

/**
 * The protocol that a dimmed slider brings in, or has just brought in.
 * @param {string} name
 * @returns {string | undefined}
 */
function comingProtocol(name) {
  const isChoice = (/** @type {PageEvent} */ event) => event.name === "protocol";
  const chosen = discsyn.session.unanswered.filter(isChoice).at(-1)?.with;
  return discsyn.controls.stateOf(name).idle ?? chosen;
}

/**
 * All that a slider's frames depend on, or null if it can have none just now.
 * @param {string} name
 */
function contextOf(name) {
  const { workspace, unanswered } = discsyn.session;
  const isOwn = (/** @type {PageEvent} */ event) =>
    event.do === "hold_axes" || (isChange(event) && [name, "protocol"].includes(`${event.name}`));
  const { [name]: _, protocol = discsyn.setup.protocol, ...others } = workspace.settings;
  if (others.page || !discsyn.controls.stateOf(name).shown || !unanswered.every(isOwn)) return null;
  const context = JSON.stringify([name, comingProtocol(name) ?? protocol, others]);
  return context.length < LARGEST_CONTEXT ? context : null;
}

/**
 * @param {string} name
 * @param {number[]} values
 * @param {boolean} now
 */
async function fetchFrames(name, values, now) {
  const body = { ...discsyn.session.workspace, protocol: comingProtocol(name), name, values, now };
  try {
    const response = await discsyn.post("frames", body, AbortSignal.timeout(TIMEOUT_MS));
    /** @type {string[]} */
    const lines = (await response.text()).split("\n").slice(0, -1);
    if (response.status >= 400) return values.map(() => null); // asking again would not help
    if (response.status !== 200 || lines.length !== values.length) return null;
    return lines.map((line) => (line === "null" ? null : line));
  } catch {
    return null; // the session's own request will say that the server is away
  }
}

/**
 * The slider's scout. Any change of context makes a new one, with no frames.
 * @param {string} name
 */
function scoutFor(name) {
  const context = contextOf(name);
  if (context === null) current = null;
  if (context === null || context === current?.context) return current?.scout;
  /** @returns {boolean} */
  const isCurrent = () => current?.scout === scout && contextOf(name) === context;
  const scout = new Scout(stopsOf(discsyn.controls.scales.get(name)), {
    fetch: async (values, now) => (isCurrent() ? fetchFrames(name, values, now) : null),
    show(frame) {
      const canShow = hasMoved && discsyn.controls.dragging && isCurrent();
      if (canShow) discsyn.session.preview(JSON.parse(frame));
      return canShow;
    },
    isWanted: () => attended === name && isCurrent(),
    fallBack: discsyn.session.flush,
    clock: () => performance.now(),
  });
  const { value, idle } = discsyn.controls.stateOf(name);
  const isShown = !idle && !discsyn.session.unanswered.some(isChange);
  scout.wait(value ?? UNSET);
  scout.see(isShown ? value : null);
  current = { name, context, scout };
  return scout;
}

/** After the user comes or goes, and after the workspace has changed. */
function review() {
  if (!discsyn.controls.dragging) hasMoved = false;
  if (!discsyn.controls.dragging && isLeft) attended = null;
  if (current && contextOf(current.name) !== current.context) current = null;
  if (attended === null) return;
  const scout = scoutFor(attended);
  if (!hasMoved) scout?.wait(discsyn.controls.stateOf(attended).value ?? UNSET);
  scout?.lookAhead();
}

/**
 * The page has drawn a reply of the server's, with these controls.
 * @param {{ values: Record<string, any>, idle: Record<string, any> }} controls
 */
function see({ values, idle }) {
  current?.scout.see(current.name in idle ? null : (values[current.name] ?? null));
}

/**
 * A thumb is dragged. True if the page draws it from frames, and need not ask for a view yet.
 * @param {string} name
 * @param {number} value
 */
function move(name, value) {
  [attended, hasMoved] = [name, true];
  return scoutFor(name)?.move(value) ?? false;
}

/** @param {EventTarget | null} target */
function sliderOf(target) {
  const slider = target instanceof Element ? target.closest("[id^=slider-]") : null;
  return slider?.id.slice("slider-".length) ?? null;
}

/** @param {Event} event */
function arrive(event) {
  const name = sliderOf(event.target);
  if (name === null || (hasMoved && discsyn.controls.dragging && name !== attended)) return;
  clearTimeout(hoverTimer);
  const attend = () => {
    [attended, isLeft] = [name, false];
    review();
  };
  if (event.type === "pointerover") hoverTimer = setTimeout(attend, HOVER_MS);
  else attend();
}

/** @param {PointerEvent | FocusEvent} event */
function leave({ target, relatedTarget }) {
  const name = sliderOf(target);
  if (name === null || name === sliderOf(relatedTarget)) return;
  clearTimeout(hoverTimer);
  if (name !== attended) return;
  isLeft = true;
  review();
}

for (const type of ["pointerover", "pointerdown", "focusin", "keydown"]) {
  addEventListener(type, arrive, true);
}
addEventListener("pointerout", leave, true);
addEventListener("focusout", leave, true);
discsyn.ahead = { move, review, see };
