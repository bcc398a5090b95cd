import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { seededRandom } from '../../src/engine/random.js';
import { streamDiscovery, type StreamEvent } from '../../src/index.js';
import { report } from '../harness.js';

const { events: count } = JSON.parse(process.argv[2]);
const [CASES_AT_ONCE, EVENTS_BETWEEN_MODELS] = [10_000, 1_000_000];
const random = seededRandom(1);
const liveMb: number[] = [];
setFlagsFromString('--expose-gc');
const collectGarbage = runInNewContext('gc');

/** No case says that it is over, and no id comes twice, which is the hardest on memory. */
async function* events(): AsyncGenerator<StreamEvent> {
  const running = Array.from({ length: CASES_AT_ONCE }, () => ({ caseId: '', step: Infinity }));
  const activities = Array.from({ length: 20 }, (_, step) => `step ${step}`);
  for (let position = 1; position <= count; position++) {
    const one = running[Math.floor(random() * CASES_AT_ONCE)];
    if (one.step >= activities.length) [one.caseId, one.step] = [`case ${position}`, 0];
    yield { caseId: one.caseId, activity: activities[one.step], timestamp: new Date(1000 * position) };
    one.step += 1 + Math.floor(random() * 4);
    if (position % EVENTS_BETWEEN_MODELS > 0) continue;
    stream.directlyFollows();
    await stream.net();
    if (position !== count / 4 && position !== count) continue;
    // V8 lets garbage pile up by its own rules, so what is in use shows only after collecting. Buffers take two rounds.
    collectGarbage();
    collectGarbage();
    const { heapUsed, arrayBuffers } = process.memoryUsage();
    liveMb.push((heapUsed + arrayBuffers) / 2 ** 20);
  }
}

let stream: ReturnType<typeof streamDiscovery>;
await report(1, async () => {
  stream = streamDiscovery(events(), { quiet: true });
  await stream.done;
  return liveMb;
});
