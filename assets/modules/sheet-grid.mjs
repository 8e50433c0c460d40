// A sheet's cells in AG Grid, with the reading drawn on them and a selection that keys can move.

/**
 * @typedef {{ number: number, place: number, table: number, role: string, choice: string,
 *   inDoubt: boolean, isLeftOut: boolean }} Column
 * @typedef {{ top: number, left: number, bottom: number | null, right: number | null,
 *   headings: number[], groups: number[], address: string }} Block
 * @typedef {{ stamp: number, name: string, names: string[], rows: Record<string, string[]>,
 *   width: number, more: number, kind: string, across: boolean, rule: string, blocks?: Block[],
 *   columns?: Column[], roles: { role: string, words: string, units: string[][] }[] }} Shown
 * @typedef {{ line: number, column: number }} Place
 */

const ID = "sheet-grid";
const LONGEST_GAP = 50; // blank lines that are shown as such

/**
 * A column's name in a spreadsheet: 27 is AA.
 * @param {number} number
 * @returns {string}
 */
export function letters(number) {
  const earlier = Math.floor((number - 1) / 26);
  return (earlier ? letters(earlier) : "") + String.fromCharCode(65 + ((number - 1) % 26));
}

/**
 * The grid's script is large, so it is fetched only once there is a sheet to show.
 * @param {string} frame the id of the element that holds the grid
 * @returns {Promise<Record<string, any>>} AG Grid's API
 */
async function mounted(frame) {
  await new Promise((onload, onerror) => {
    const script = Object.assign(document.createElement("script"), { onload, onerror });
    document.head.append(Object.assign(script, { src: discsyn.setup.grid }));
  });
  const options = {
    rowHeight: 24,
    headerHeight: 44,
    animateRows: false,
    suppressMovableColumns: true,
  };
  const props = { id: ID, style: { height: "100%" }, dashGridOptions: options };
  dash_clientside.set_props(frame, {
    children: { namespace: "dash_ag_grid", type: "AgGrid", props },
  });
  return dash_ag_grid.getApiAsync(ID);
}

export class SheetGrid {
  /** @type {Promise<Record<string, any>> | null} */
  #api = null;
  /** @type {Shown | null} */
  #shown = null;
  #anchor = { line: 1, column: 1 };
  #focus = this.#anchor;
  #isExtending = false;
  #frame;
  #onSelection;

  /**
   * @param {string} frame
   * @param {() => void} onSelection
   */
  constructor(frame, onSelection) {
    this.#frame = frame;
    this.#onSelection = onSelection;
    const noteShift = (/** @type {any} */ { shiftKey, key }) => {
      this.#isExtending = shiftKey && key !== "Tab";
    };
    for (const type of ["keydown", "pointerdown"]) addEventListener(type, noteShift, true);
  }

  get selection() {
    const [lines, columns] = [
      [this.#anchor.line, this.#focus.line],
      [this.#anchor.column, this.#focus.column],
    ];
    const [top, bottom] = [Math.min(...lines), Math.max(...lines)];
    return { top, bottom, left: Math.min(...columns), right: Math.max(...columns) };
  }

  /** Such as "B3", or "B3:E17". */
  get address() {
    const { top, bottom, left, right } = this.selection;
    return [...new Set([letters(left) + top, letters(right) + bottom])].join(":");
  }

  /** @param {Shown} shown */
  async show(shown) {
    this.#api ??= mounted(this.#frame).then((api) => this.#listenedTo(api));
    const api = await this.#api.catch(() => {
      this.#api = null;
      discsyn.notify("The grid could not be loaded. Choose the file again to retry.");
    });
    if (!api) return;
    const before = this.#shown;
    this.#shown = shown;
    if (
      JSON.stringify(before?.rows) !== JSON.stringify(shown.rows) ||
      before?.stamp !== shown.stamp
    ) {
      this.#anchor = this.#focus = { line: 1, column: 1 };
      api.setGridOption("rowData", rowsOf(shown));
    }
    api.setGridOption("columnDefs", this.#columnDefinitions(shown));
    api.refreshCells({ force: true });
    this.#onSelection();
  }

  /** @param {Record<string, any>} api */
  #listenedTo(api) {
    // Tab leaves the grid, and does not walk through its every cell.
    for (const name of ["tabToNextCell", "tabToNextHeader"]) api.setGridOption(name, () => false);
    api.addEventListener("cellFocused", (/** @type {any} */ { rowIndex, column }) => {
      const line = api.getDisplayedRowAtIndex(rowIndex)?.data.line;
      if (!line || !column) return;
      this.#focus = { line, column: Math.max(Number(column.getColId?.() ?? column), 1) };
      if (!this.#isExtending) this.#anchor = this.#focus;
      api.refreshCells();
      this.#onSelection();
    });
    api.addEventListener("columnHeaderClicked", (/** @type {any} */ { column }) => {
      api.setFocusedCell(api.getFirstDisplayedRowIndex(), column);
    });
    return api;
  }

  /** @param {Shown} shown */
  #columnDefinitions(shown) {
    const byPlace = new Map(shown.columns?.map((own) => [`${own.table} ${own.place}`, own]));
    const roles = new Map(
      shown.columns
        ?.slice()
        .reverse()
        .map(({ place, role }) => [place, role]),
    );
    const words = (/** @type {number} */ place) =>
      shown.roles.find(({ role }) => role === roles.get(place))?.words ?? "";
    const sample = Object.values(shown.rows)
      .slice(0, 40)
      .filter((cells) => cells.length > 1);
    const shared = { sortable: false, wrapHeaderText: true, cellDataType: false };
    const numbers = {
      ...shared,
      colId: "0",
      headerName: "Row",
      pinned: "left",
      width: shown.across ? 130 : 56,
      cellClass: "sheet-number",
      valueGetter: (/** @type {any} */ { data }) =>
        shown.across && data.line ? `${data.line}  ${words(data.line)}` : data.line || "…",
    };
    const cells = Array.from({ length: shown.width }, (_, index) => {
      const column = index + 1;
      const test =
        (/** @type {(place: Place) => unknown} */ holds) =>
        (/** @type {any} */ { data }) =>
          Boolean(holds({ line: data.line, column }));
      const part = (/** @type {string} */ name) =>
        test((place) => partOf(shown, byPlace, place) === name);
      const parts = ["heading", "group", "time", "response", "label", "unused", "doubt"];
      return {
        ...shared,
        colId: String(column),
        headerName: [letters(column), shown.across ? "" : words(column)].join("\n").trim(),
        width: widthOf([
          shown.across ? "" : words(column).split(" ")[0],
          ...sample.map((cells) => cells[index] ?? ""),
        ]),
        valueGetter: (/** @type {any} */ { data }) => data.cells[index] ?? "",
        cellClassRules: {
          ...Object.fromEntries(parts.map((name) => [`sheet-${name}`, part(name)])),
          "sheet-selected": test((place) => isWithin(this.selection, place)),
        },
      };
    });
    return [numbers, ...cells];
  }
}

/**
 * In pixels, for a column that holds these texts.
 * @param {string[]} texts
 */
function widthOf(texts) {
  const rem = Number.parseFloat(getComputedStyle(document.documentElement).fontSize);
  return rem * Math.min(Math.max(3, ...texts.map((text) => 1.3 + 0.5 * text.length)), 10);
}

/** @param {Shown} shown */
function rowsOf({ rows, more }) {
  const all = [];
  let last = 0;
  for (const line of Object.keys(rows).map(Number)) {
    while (++last < line && line - last <= LONGEST_GAP) all.push({ line: last, cells: [] });
    all.push({ line, cells: rows[line] });
    last = line;
  }
  if (more) all.push({ line: 0, cells: [`${more} more`] });
  return all;
}

/**
 * @param {{ top: number, left: number, bottom: number | null, right: number | null }} block
 * @param {Place} place
 */
function isWithin({ top, left, bottom, right }, { line, column }) {
  return line >= top && line <= (bottom ?? line) && column >= left && column <= (right ?? column);
}

/**
 * Which of a sheet's tables holds a cell, or has it among its headings. Failing that, the first.
 * @param {Block[]} blocks
 * @param {Place} place
 */
export function tableAt(blocks, place) {
  const holds = (/** @type {Block} */ block) =>
    isWithin({ ...block, top: Math.min(block.top, ...block.headings, ...block.groups) }, place);
  return Math.max(blocks.findIndex(holds), 0);
}

/**
 * What the reading takes a cell for.
 * @param {Shown} shown
 * @param {Map<string, Column>} byPlace
 * @param {Place} place
 */
function partOf({ blocks, across }, byPlace, place) {
  if (!blocks) return "";
  const table = tableAt(blocks, place);
  const block = blocks[table];
  const [along, own] = across ? [place.column, place.line] : [place.line, place.column];
  const column = byPlace.get(`${table} ${own}`);
  if ((!column && byPlace.size) || column?.isLeftOut) return "unused";
  if (block.groups.includes(along)) return "group";
  if (block.headings.includes(along)) return "heading";
  if (!isWithin(block, place) || column?.role === "unused") return "unused";
  if (column?.inDoubt) return "doubt";
  if (column?.role === "strength") return "response";
  return ["minutes", "sweep", "delay", "frequency"].includes(column?.role ?? "") ? "time" : "label";
}
