// The frames that the page holds for one slider, and which strip of them to fetch next.
//
// A slider's stops are numbered from 0, and a place is such a number. One coarse strip spans them
// all. Each finer level has four times as many frames, in strips at fixed places, so that a whole
// class asks for the same ones.

const FINER = 4; // one level's frames over those of the level above
const STRIP = 16; // a fine strip's length, in its own spacings
const MOST_COARSE = 32; // gaps in the coarse strip
const SCREEN_FRAME_MS = 1000 / 60;
const [FETCH_MS, LEAD_MS] = [120, 600]; // a moving thumb is looked ahead of between these times
export const MOST_FRAMES = 300;

/** @typedef {string | null} Frame Its JSON, or null where the server makes none. */
/** @typedef {{ name: string, values: number[] }} Strip */

/**
 * Every value that a slider stops at, in order.
 * @param {{ min: number, max: number, step: number, toValue: (position: number) => number }} scale
 */
export function stopsOf({ min, max, step, toValue }) {
  const length = Math.round((max - min) / step) + 1;
  return [...new Set(Array.from({ length }, (_, index) => toValue(min + index * step)))];
}

export class FrameStore {
  /** @type {Map<string, Map<number, { place: number, frame: Frame }>>} by strip, then by value */
  #strips = new Map();
  #stops;
  #coarse = 1; // the spacing of the coarse strip

  /** @param {number[]} stops */
  constructor(stops) {
    this.#stops = stops;
    while (stops.length - 1 > MOST_COARSE * this.#coarse) this.#coarse *= FINER;
  }

  get size() {
    return [...this.#strips.values()].reduce((sum, strip) => sum + strip.size, 0);
  }

  /**
   * A value between two stops lies half way, and one beyond the ends half a stop outside.
   * @param {number} value
   */
  placeOf(value) {
    const above = this.#stops.findIndex((stop) => stop >= value);
    if (above < 0) return this.#stops.length - 0.5;
    return this.#stops[above] === value ? above : above - 0.5;
  }

  /**
   * Keeps a strip's frames. Beyond the limit, the oldest strips go, but never the coarse one.
   * @param {Strip} strip
   * @param {Frame[]} frames
   */
  add({ name, values }, frames) {
    const held = new Map();
    for (const [index, value] of values.entries()) {
      held.set(value, { place: this.placeOf(value), frame: frames[index] });
    }
    this.#strips.set(name, held);
    for (const oldest of this.#strips.keys()) {
      if (this.size <= MOST_FRAMES) break;
      if (oldest !== "coarse") this.#strips.delete(oldest);
    }
  }

  /**
   * The frame to show for a value: its own, or else the nearest. There is none if the value is
   * known to have no frame, or if the nearest is farther than the coarse strip's would be.
   * @param {number} value
   * @returns {{ value: number, place: number, frame: string } | null}
   */
  nearest(value) {
    const thumb = this.placeOf(value);
    let best = null;
    let least = this.#coarse / 2 + 0.5;
    for (const strip of this.#strips.values()) {
      const own = strip.get(value);
      if (own) return own.frame === null ? null : { value, place: thumb, frame: own.frame };
      for (const [other, { place, frame }] of strip) {
        const distance = Math.abs(place - thumb);
        if (frame !== null && distance <= least) {
          best = { value: other, place, frame };
          least = distance;
        }
      }
    }
    return best;
  }

  /**
   * The strip that is wanted most: the coarsest one missing around the thumb and ahead of it.
   * @param {number} value the thumb's
   * @param {number} velocity in places a ms
   * @returns {Strip | null}
   */
  next(value, velocity) {
    if (!this.#strips.has("coarse")) return this.#coarseStrip();
    if (!this.nearest(value)) return null; // the runs here are too dear
    const thumb = this.placeOf(value);
    for (let spacing = this.#coarse / FINER; spacing >= 1; spacing /= FINER) {
      // A thumb this fast finds a new frame of the level above on nearly every screen frame.
      if (Math.abs(velocity) * SCREEN_FRAME_MS >= (FINER - 1) * spacing) break;
      const strip = this.#firstMissing(spacing, thumb, velocity);
      if (strip) return strip;
    }
    return null;
  }

  #coarseStrip() {
    const last = this.#stops.length - 1;
    const values = this.#stops.filter((_, place) => place % this.#coarse === 0 || place === last);
    return { name: "coarse", values };
  }

  /**
   * From where the thumb will be when a strip arrives, onwards; then just around the thumb.
   * @param {number} spacing
   * @param {number} thumb
   * @param {number} velocity
   */
  #firstMissing(spacing, thumb, velocity) {
    const way = Math.sign(velocity) || 1;
    const margin = way * 2 * spacing;
    const numberAt = (/** @type {number} */ place) => Math.floor(place / (STRIP * spacing));
    const first = numberAt(thumb + velocity * FETCH_MS);
    const last = numberAt(thumb + velocity * LEAD_MS + margin);
    const ahead = Array.from({ length: Math.abs(last - first) + 1 }, (_, n) => first + way * n);
    const wanted = [...ahead, numberAt(thumb), numberAt(thumb - margin)];
    const strips = wanted.map((number) => this.#fineStrip(spacing, number));
    return strips.find(({ name, values }) => values.length && !this.#strips.has(name)) ?? null;
  }

  /**
   * The stops at this spacing that no coarser strip has.
   * @param {number} spacing
   * @param {number} number
   */
  #fineStrip(spacing, number) {
    const places = Array.from({ length: STRIP }, (_, index) => (number * STRIP + index) * spacing);
    const isNew = (/** @type {number} */ place) =>
      place % (FINER * spacing) !== 0 && place > 0 && place < this.#stops.length - 1;
    const values = places.filter(isNew).map((place) => this.#stops[place]);
    return { name: `${spacing}:${number}`, values };
  }
}
