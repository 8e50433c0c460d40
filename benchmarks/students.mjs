// The students of benchmarks/lecture.py. They look ahead with the page's own scout.
// A plan comes as JSON on stdin, and the times that they measured go to stdout.

import http from "node:http";
import { text } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import { gunzipSync } from "node:zlib";
import { Scout } from "../assets/modules/scout.mjs";

const MOVE_MS = 250;
const MOVES_PER_DRAG = 12;
const SEND_AFTER_MS = 350; // as in assets/session.js

const plan = JSON.parse(await text(process.stdin));
const end = performance.now() + 1000 * plan.seconds;
// In ms: the user's requests, those for strips, and each action's wait for its exact answer.
const found = { asked: [], strips: [], waits: [], shed: 0, bytes: 0 };

function seeded(seed) {
  let state = 1 + seed * 7919;
  const random = () => {
    state = (state * 48271) % 2147483647;
    return state / 2147483647;
  };
  random();
  return random;
}

class Tab {
  agent = new http.Agent({ keepAlive: true, timeout: 4000 }); // the server closes idle ones at 5 s
  workspace = { settings: {}, local: {} };
  drawn = {};

  async post(path, body, times) {
    const start = performance.now();
    const headers = { "Content-Type": "application/json", "Accept-Encoding": "gzip" };
    const place = { port: plan.port, path: `${plan.prefix}api/${path}` };
    const options = { ...place, method: "POST", agent: this.agent };
    const response = await new Promise((resolve, reject) => {
      const request = http.request({ ...options, host: "127.0.0.1", headers }, resolve);
      request.on("error", reject).end(JSON.stringify({ ...this.workspace, ...body }));
    });
    const content = Buffer.concat(await response.toArray());
    times.push(performance.now() - start);
    found.bytes += content.length;
    if (response.statusCode === 204) return null;
    if (response.statusCode !== 200) throw new Error(`${path}: ${response.statusCode}`);
    return gunzipSync(content).toString();
  }

  async view(events) {
    const reply = JSON.parse(await this.post("view", { events, drawn: this.drawn }, found.asked));
    if (Object.keys(reply.errors).length) throw new Error(JSON.stringify(reply.errors));
    this.workspace = { settings: reply.settings, local: reply.local };
    this.draw(reply);
    return reply;
  }

  /** A press, and the jobs that it needs before the page is whole. */
  async pressAndWork(event) {
    const { tasks } = await this.view([event]);
    for (const [name, { key, when }] of Object.entries(tasks)) {
      const started = performance.now();
      while (when === "now" && this.drawn[name] !== key) {
        const lines = await this.post(`work/${name}`, {}, []);
        const last = JSON.parse(lines.trim().split("\n").at(-1));
        if (last.error) throw new Error(last.error);
        const waited = performance.now() - started;
        const pause = Math.min(50 + waited / 2, 700 + waited / 50); // as in assets/work.js
        if (last.busy) await sleep(pause * (0.5 + Math.random()));
        else this.drawn[name] = key;
      }
    }
  }

  draw({ tasks }) {
    for (const [name, task] of Object.entries(tasks)) if (task.patch) this.drawn[name] = task.key;
  }

  async frames(name, values, now) {
    const lines = await this.post(
      "frames",
      { name, values, now },
      now ? found.asked : found.strips,
    );
    if (lines === null) found.shed++;
    const tagged = (line, index) => (line === "null" ? null : `[${values[index]},${line}]`);
    return lines?.split("\n", values.length).map(tagged) ?? null;
  }
}

/** Does something, notes how long it took, and waits for the student's next move. */
async function timed(action, pause) {
  const start = performance.now();
  await action();
  found.waits.push(performance.now() - start);
  await sleep(Math.max(start + pause - performance.now(), 0));
}

async function drag(tab, { name, stops, start, onExplore }, random, extra) {
  let [isHeld, hasMoved, hasFrames] = [true, false, false];
  let thumb = start;
  let answered = () => {}; // told whether the thumb's own frame was shown
  let events = [{ do: "hold_axes", with: { held: 1 } }];
  const scout = new Scout(stops, {
    fetch: (values, now) => tab.frames(name, values, now),
    show(line) {
      if (!hasMoved || !isHeld) return false;
      const [value, frame] = JSON.parse(line);
      tab.draw(frame);
      hasFrames = true;
      if (value === thumb) answered(true);
      return true;
    },
    isWanted: () => isHeld && plan.looksAhead && onExplore,
    fallBack: () => answered(false),
    clock: () => performance.now(),
  });
  const send = async (...more) => {
    await tab.view([...events, { do: "set", name, with: thumb }, ...more, ...extra()]);
    scout.see(thumb);
    events = [];
  };
  const move = async (value) => {
    if (value === thumb) return;
    [thumb, hasMoved] = [value, true];
    const isShown = await new Promise((resolve) => {
      answered = resolve;
      if (!scout.move(value)) resolve(false);
    });
    if (!isShown) await send();
    return isShown;
  };

  scout.wait(start);
  scout.see(start);
  scout.lookAhead();
  await sleep(MOVE_MS); // from reaching the thumb to the first move
  const from = stops.findIndex((stop) => stop >= start);
  const goal = Math.floor(random() * stops.length);
  for (let count = 1; count <= MOVES_PER_DRAG && performance.now() < end; count++) {
    const pause = (0.5 + random()) * MOVE_MS;
    const value = stops[Math.round(from + ((goal - from) * count) / MOVES_PER_DRAG)];
    let isUnsent = false;
    await timed(async () => {
      isUnsent = await move(value);
    }, pause);
    if (isUnsent && pause > SEND_AFTER_MS) await send();
  }
  isHeld = false;
  if (hasFrames) delete tab.drawn.traces; // the last figure comes with all its digits
  await timed(() => send({ do: "hold_axes", with: {} }), MOVE_MS);
}

async function follow(tab, step, random) {
  // With `uncached`, every request is for a model that nobody has asked for.
  const extra = () => (plan.uncached ? [{ do: "go", with: { tau_lock: 4 + Math.random() } }] : []);
  const press = (event) => timed(() => tab.view([event, ...extra()]), (0.5 + random()) * MOVE_MS);
  await press({ do: "open_step", with: step.place });
  if (step.options) await press({ do: "answer", with: Math.floor(random() * step.options) });
  for (const slider of step.sliders) await drag(tab, slider, random, extra);
}

async function student(seed) {
  const [tab, random] = [new Tab(), seeded(seed)];
  await sleep(1000 * random() * (2 + plan.reading));
  while (performance.now() < end) {
    await follow(tab, plan.steps[Math.floor(random() * plan.steps.length)], random);
    const reading = 1000 * (0.5 + random()) * plan.reading;
    await sleep(Math.max(Math.min(reading, end - performance.now()), 0));
  }
}

/** The handout's longest step, with a press every 2 to 6 s. */
async function testBottles(seed) {
  const [tab, random] = [new Tab(), seeded(seed)];
  await tab.view([
    { do: "open_link", with: "v=1&lesson=unknown-bottles&step=5&class=hebb-hall" },
    { do: "set", name: "own_name", with: `Student ${seed}` },
    { do: "take_bottles" },
  ]);
  await sleep(16000 * random());
  const groups = [..."ABC"].flatMap((letter) => [
    [letter, "tetanus"],
    [letter, "slow"],
  ]);
  const presses = groups.flatMap(([letter, induction]) => [
    { do: "fresh_slice" },
    { do: "wash_bottle", with: letter },
    { do: "induce", with: induction },
    { do: "repeat_slices" },
  ]);
  for (const press of presses) {
    if (performance.now() < end) await timed(() => tab.pressAndWork(press), 2000 + 4000 * random());
  }
}

await Promise.all(plan.seeds.map(plan.practical ? testBottles : student));
process.stdout.write(JSON.stringify(found), () => process.exit());
