// Fetches frames ahead of one slider's thumb, and shows the best that it has as the thumb moves.
// A scout lives for as long as every other setting stays as it is.

import { FrameStore } from "./frame-store.mjs";

export const REST_MS = 20; // without a move, after which the thumb's own frame is asked for
const STILL_MS = 100; // without a move, after which the thumb has no speed
const [FIRST_PAUSE_MS, LONGEST_PAUSE_MS] = [150, 8000]; // before asking a busy server again

/** @typedef {import("./frame-store.mjs").Frame} Frame */
/**
 * @typedef {object} Surroundings
 * @property {(values: number[], now: boolean) => Promise<Frame[] | null>} fetch null if it failed
 * @property {(frame: string) => boolean} show false if the page can no longer take it
 * @property {() => boolean} isWanted whether the user is still at this slider
 * @property {() => void} fallBack sends the thumb's value the usual way
 * @property {() => number} clock in ms
 */

export class Scout {
  #page;
  #store;
  #thumb = Number.NaN; // its value
  /** @type {number | null} the value whose run the page shows */
  #shown = null;
  #velocity = 0;
  #movedAt = Number.NEGATIVE_INFINITY;
  #isLooking = false;
  /** @type {Set<number>} the values whose own frames are on their way */
  #asked = new Set();
  /** @type {ReturnType<typeof setTimeout> | undefined} */
  #restTimer;

  /**
   * @param {number[]} stops
   * @param {Surroundings} page
   */
  constructor(stops, page) {
    this.#store = new FrameStore(stops);
    this.#page = page;
  }

  /**
   * The thumb lies here, and no drag is under way.
   * @param {number} value
   */
  wait(value) {
    clearTimeout(this.#restTimer);
    [this.#thumb, this.#velocity] = [value, 0];
  }

  /**
   * The page has come to show this value's run in some other way.
   * @param {number | null} value
   */
  see(value) {
    this.#shown = value;
  }

  /**
   * The thumb is dragged to this value. False if there is no frame near it.
   * @param {number} value
   */
  move(value) {
    // A slow screen's moves come further apart, and the thumb does not rest between them.
    const gap = this.#page.clock() - this.#movedAt;
    const rest = gap > REST_MS ? 2 * REST_MS : REST_MS;
    this.#track(value);
    clearTimeout(this.#restTimer);
    this.lookAhead();
    if (!this.#store.nearest(value)) return false;
    this.#showNearest();
    // After a lone step, as of an arrow key, there is no next move to wait for.
    this.#restTimer = setTimeout(() => this.#askForOwn(), this.#velocity ? rest : 0);
    return true;
  }

  /** @param {number} value */
  #track(value) {
    const elapsed = this.#page.clock() - this.#movedAt;
    const places = this.#store.placeOf(value) - this.#store.placeOf(this.#thumb);
    // The speed is smoothed apart from the way, so that it holds through a turn.
    const speed = 0.7 * Math.abs(this.#velocity) + (0.3 * Math.abs(places)) / Math.max(elapsed, 8);
    this.#velocity = elapsed < STILL_MS ? Math.sign(places) * speed : 0;
    [this.#thumb, this.#movedAt] = [value, this.#page.clock()];
  }

  /** It never steps away from the thumb. */
  #showNearest() {
    const found = this.#store.nearest(this.#thumb);
    if (!found || this.#shown === this.#thumb) return;
    const thumb = this.#store.placeOf(this.#thumb);
    const isNearer =
      this.#shown === null ||
      found.value === this.#thumb ||
      Math.abs(found.place - thumb) < Math.abs(this.#store.placeOf(this.#shown) - thumb);
    if (isNearer && this.#page.show(found.frame)) this.#shown = found.value;
  }

  /** A second request may pass the first, so that a thumb that rests waits for one round trip. */
  async #askForOwn() {
    const value = this.#thumb;
    if (this.#shown === value || this.#asked.has(value) || this.#asked.size >= 2) return;
    if (this.#store.nearest(value)?.value === value) return;
    this.#asked.add(value);
    const frames = await this.#page.fetch([value], true);
    this.#asked.delete(value);
    if (frames) this.#keep({ name: `own:${value}`, values: [value] }, frames);
    if (!frames?.[0]) this.#page.fallBack();
    else if (this.#page.clock() - this.#movedAt >= REST_MS) this.#askForOwn();
  }

  /**
   * @param {import("./frame-store.mjs").Strip} strip
   * @param {Frame[]} frames
   */
  #keep(strip, frames) {
    this.#store.add(strip, frames);
    this.#showNearest();
  }

  /** One strip at a time, until none is missing or the user has left. */
  async lookAhead() {
    if (this.#isLooking) return;
    this.#isLooking = true;
    for (let pause = FIRST_PAUSE_MS; this.#page.isWanted(); ) {
      const isMoving = this.#page.clock() - this.#movedAt < STILL_MS;
      const strip = this.#store.next(this.#thumb, isMoving ? this.#velocity : 0);
      if (!strip) break;
      const frames = await this.#page.fetch(strip.values, false);
      if (frames) {
        this.#keep(strip, frames);
        pause = FIRST_PAUSE_MS;
      } else {
        await new Promise((resume) => setTimeout(resume, pause * (0.5 + Math.random())));
        pause = Math.min(3 * pause, LONGEST_PAUSE_MS);
      }
    }
    this.#isLooking = false;
  }
}
