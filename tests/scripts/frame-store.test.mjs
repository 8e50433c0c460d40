import assert from "node:assert/strict";
import { test } from "node:test";
import { FrameStore, MOST_FRAMES, stopsOf } from "../../assets/modules/frame-store.mjs";

const upTo = (last) => Array.from({ length: last + 1 }, (_, index) => index);

/** Fetches until nothing is missing, and returns the strips in their order. */
function fill(store, value, velocity = 0, frameOf = String) {
  const strips = [];
  for (let strip = store.next(value, velocity); strip; strip = store.next(value, velocity)) {
    store.add(strip, strip.values.map(frameOf));
    strips.push(strip);
    assert.ok(strips.length < 100, "it never stops asking");
  }
  return strips;
}

test("positions that round to one value are one stop", () => {
  const toValue = (position) => Math.round(10 ** position);
  assert.deepEqual(stopsOf({ min: 0, max: 1, step: 0.01, toValue }), upTo(10).slice(1));
});

test("the first strip spans the slider, within the server's limit", () => {
  for (const last of [0, 1, 9, 32, 33, 70, 128, 129, 300, 400, 9999]) {
    const { values } = new FrameStore(upTo(last)).next(0, 0);
    assert.deepEqual([values[0], values.at(-1)], [0, last]);
    assert.ok(values.length <= 40);
  }
});

test("after the first strip every value has a frame near it", () => {
  const store = new FrameStore(upTo(300));
  assert.equal(store.nearest(100), null);
  const strip = store.next(0, 0);
  store.add(strip, strip.values.map(String));
  for (const value of upTo(300)) {
    const least = Math.min(...strip.values.map((other) => Math.abs(other - value)));
    const found = store.nearest(value);
    assert.equal(Math.abs(found.value - value), least);
    assert.equal(found.frame, `${found.value}`);
  }
});

test("a still thumb gets its neighbours, and little else", () => {
  for (const value of [0, 15, 16, 177.5, 300]) {
    const store = new FrameStore(upTo(300));
    fill(store, value);
    const neighbours = upTo(300).filter((other) => Math.abs(other - value) <= 2);
    for (const other of neighbours) assert.equal(store.nearest(other).value, other);
    assert.ok(store.size <= 70);
  }
});

test("no stop is fetched twice, and none is left out", () => {
  const store = new FrameStore(upTo(290));
  const values = upTo(290).flatMap((value) => fill(store, value).flatMap((strip) => strip.values));
  assert.deepEqual(
    values.sort((a, b) => a - b),
    upTo(290),
  );
});

test("two thumbs in different places ask for the same strips where they meet", () => {
  const [one, other] = [165, 170].map((value) => fill(new FrameStore(upTo(300)), value));
  assert.deepEqual(one, other);
});

test("a moving thumb is looked ahead of, and not behind", () => {
  for (const way of [1, -1]) {
    const store = new FrameStore(upTo(300));
    fill(store, 150, way * 0.1);
    assert.equal(store.nearest(150 + way * 55).value, 150 + way * 55);
    assert.notEqual(store.nearest(150 - way * 55).value, 150 - way * 55);
  }
});

test("a fast thumb gets no frames that it would skip", () => {
  const values = fill(new FrameStore(upTo(300)), 100, 0.25).flatMap((strip) => strip.values);
  assert.ok(values.includes(204));
  assert.ok(values.every((value) => value % 4 === 0));
});

test("where the server makes no frames, none is shown and no more are asked for", () => {
  const store = new FrameStore(upTo(300));
  const strips = fill(store, 250, 0, (value) => (value > 100 ? null : `${value}`));
  assert.equal(strips.length, 1);
  assert.equal(store.nearest(250), null);
  assert.equal(store.nearest(99).value, 96);
  store.add({ name: "own", values: [99] }, [null]);
  assert.equal(store.nearest(99), null);
});

test("the store is bounded, and keeps the coarse strip and the thumb's frames", () => {
  const store = new FrameStore(upTo(5000));
  for (let value = 0; value <= 5000; value += 7) {
    fill(store, value);
    assert.ok(store.size <= MOST_FRAMES);
    assert.equal(store.nearest(value).value, value);
  }
  assert.equal(store.nearest(0).value, 0);
});
