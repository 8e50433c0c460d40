import assert from "node:assert/strict";
import { test } from "node:test";
import { REST_MS, Scout } from "../../assets/modules/scout.mjs";

const settle = () => new Promise(setImmediate);

/** A scout on stops from 0 to 300, in a world whose clock and server move only when told to. */
function world(t, start = 150) {
  const timers = new Set();
  const state = { now: 0, asked: [], shown: [], fallBacks: 0, isWanted: true };
  t.mock.method(globalThis, "setTimeout", (action, ms) => {
    const timer = { action, at: state.now + ms };
    timers.add(timer);
    return timer;
  });
  t.mock.method(globalThis, "clearTimeout", (timer) => timers.delete(timer));
  const scout = new Scout(
    Array.from({ length: 301 }, (_, index) => index),
    {
      fetch: (values, now) => new Promise((reply) => state.asked.push({ values, now, reply })),
      show: (frame) => state.shown.push(Number(frame)) > 0,
      isWanted: () => state.isWanted,
      fallBack: () => state.fallBacks++,
      clock: () => state.now,
    },
  );
  scout.wait(start);
  scout.see(start);
  return Object.assign(state, {
    scout,
    urgent: () => state.asked.filter(({ now }) => now).map(({ values }) => values[0]),
    async pass(ms) {
      state.now += ms;
      for (const timer of [...timers])
        if (timer.at <= state.now && timers.delete(timer)) timer.action();
      await settle();
    },
    async answer(now, frames) {
      const index = state.asked.findIndex((request) => request.now === now);
      const [{ values, reply }] = state.asked.splice(index, 1);
      reply(frames === undefined ? values.map(String) : frames);
      await settle();
    },
  });
}

async function withCoarseStrip(t, start) {
  const w = world(t, start);
  w.scout.lookAhead();
  await w.answer(false);
  return w;
}

test("with no frames, a move is left to the usual way", (t) => {
  const w = world(t);
  assert.equal(w.scout.move(200), false);
  assert.deepEqual([w.shown, w.urgent()], [[], []]);
});

test("a fast thumb is shown the nearest frames, and at rest its own", async (t) => {
  const w = await withCoarseStrip(t);
  w.scout.move(151);
  for (const value of [170, 190, 210]) {
    assert.equal(w.scout.move(value), true);
    await w.pass(REST_MS - 1);
  }
  assert.deepEqual([w.shown, w.urgent()], [[176, 192, 208], []]);
  await w.pass(1);
  assert.deepEqual(w.urgent(), [210]);
  await w.answer(true);
  assert.equal(w.shown.at(-1), 210);
});

test("on a slow screen, the pause between two moves is no rest", async (t) => {
  const w = await withCoarseStrip(t);
  w.scout.move(160);
  for (const value of [170, 190, 210]) {
    await w.pass(1.5 * REST_MS);
    w.scout.move(value);
  }
  assert.deepEqual(w.urgent(), []);
  await w.pass(2 * REST_MS);
  assert.deepEqual(w.urgent(), [210]);
});

test("a lone step asks for its own frame at once", async (t) => {
  const w = await withCoarseStrip(t);
  w.scout.move(151);
  await w.pass(0);
  assert.deepEqual(w.urgent(), [151]);
});

test("a small step does not jump to a frame that is farther than what is shown", async (t) => {
  const w = await withCoarseStrip(t);
  w.scout.move(151);
  assert.deepEqual(w.shown, []);
});

test("a late strip does not replace the exact run that a reply has drawn", async (t) => {
  const w = await withCoarseStrip(t);
  w.scout.move(170);
  w.scout.see(170);
  await w.answer(false);
  assert.deepEqual(w.shown, [176]);
});

test("a second rest does not wait for the first, and a third waits for a free place", async (t) => {
  const w = await withCoarseStrip(t);
  for (const value of [10, 50, 90]) {
    w.scout.move(value);
    await w.pass(REST_MS);
  }
  assert.deepEqual(w.urgent(), [10, 50]);
  await w.answer(true);
  assert.deepEqual(w.urgent(), [50, 90]);
  assert.ok(!w.shown.includes(10));
});

test("if the thumb's own frame cannot be had, its value goes the usual way", async (t) => {
  const w = await withCoarseStrip(t);
  for (const [index, failure] of [null, [null]].entries()) {
    w.scout.move(10 + index);
    await w.pass(REST_MS);
    await w.answer(true, failure);
    assert.equal(w.fallBacks, index + 1);
  }
});

test("one strip is on its way at a time, and none once the slider is left", async (t) => {
  const w = await withCoarseStrip(t);
  w.scout.lookAhead();
  w.scout.move(20);
  assert.equal(w.asked.length, 1);
  w.isWanted = false;
  await w.answer(false);
  assert.deepEqual(w.asked, []);
});

test("a busy server is asked less and less often", async (t) => {
  const w = world(t);
  let requests = 0;
  w.scout.lookAhead();
  for (let second = 0; second < 60; second += 0.1) {
    if (w.asked.length) requests++;
    if (w.asked.length) await w.answer(false, null);
    await w.pass(100);
  }
  assert.ok(requests > 5 && requests < 25, `${requests} requests in a minute`);
});
