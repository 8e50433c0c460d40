// A sheet's roster, in which the user renames groups, moves recordings and leaves them out.

/**
 * @typedef {{ name: string, kind: string, counts: boolean, reason: string, group: string,
 *   place: string, time: string, baseline: string }} Entry
 * @typedef {{ entries: Entry[], ownGroups: string[] }} Roster
 * @typedef {(choices: object) => void} Choose
 */

const MOST_NAMED = 24; // groups that get a box for their name

/**
 * @param {string} tag
 * @param {Record<string, unknown>} properties
 * @param {(Node | string)[]} children
 */
function made(tag, properties = {}, children = []) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

/**
 * Its label also finds it again once the roster is redrawn.
 * @param {string} label
 * @param {Record<string, unknown>} properties
 * @param {(box: HTMLInputElement) => void} onChange
 */
function box(label, properties, onChange) {
  const input = Object.assign(document.createElement("input"), properties);
  input.setAttribute("aria-label", label);
  input.addEventListener("change", () => onChange(input));
  return input;
}

/**
 * @param {Entry} entry
 * @param {Choose} choose
 */
function row({ name, kind, counts, reason, group, place, time, baseline }, choose) {
  const tick = box(`${name} counts`, { type: "checkbox", checked: counts }, ({ checked }) =>
    choose({ assume: { [`count:${name}`]: checked ? "yes" : "no" } }),
  );
  const move = box(`Group of ${name}`, { value: group, placeholder: "unnamed" }, ({ value }) =>
    choose({ assume: { [`move:${name}`]: value } }),
  );
  move.setAttribute("list", "roster-names");
  const first = made("label", {}, kind === "part" ? [name] : [tick, name]);
  const cells = [first, place, ...(counts ? [move, time, baseline] : [reason])];
  const colSpan = (/** @type {number} */ index) => (index === 2 && !counts ? 3 : 1);
  const className = counts ? "" : "left-out";
  return made(
    "tr",
    { className },
    cells.map((cell, index) => made("td", { colSpan: colSpan(index) }, [cell])),
  );
}

/**
 * @param {Roster} roster
 * @param {Choose} choose
 */
export function showRoster({ entries, ownGroups }, choose) {
  const part = (/** @type {string} */ id) =>
    /** @type {HTMLElement} */ (document.getElementById(id));
  const focused = part("roster").contains(document.activeElement) && document.activeElement;
  const sizes = new Map();
  for (const { counts, group } of entries)
    if (counts) sizes.set(group, (sizes.get(group) ?? 0) + 1);
  const names = [...sizes].slice(0, MOST_NAMED).map(([group, size]) => {
    const rename = box(`Name of group ${group}`, { value: group, placeholder: "unnamed" }, (own) =>
      choose({ renamed: [group, own.value, ownGroups.includes(group)] }),
    );
    return made("span", {}, [rename, ` n = ${size}`]);
  });
  part("roster").hidden = !entries.length;
  part("roster-groups").replaceChildren(...names);
  part("roster-names").replaceChildren(...[...sizes.keys()].map((group) => new Option(group)));
  part("roster-rows").replaceChildren(...entries.map((entry) => row(entry, choose)));
  for (const input of focused ? part("roster").querySelectorAll("input") : [])
    if (focused && input.getAttribute("aria-label") === focused.getAttribute("aria-label"))
      input.focus({ preventScroll: true });
}
