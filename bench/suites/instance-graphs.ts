// What building instance graphs adds to aligning, and a log the size of the largest in Iezzi's thesis.
import { appendFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { seededRandom } from '../../src/engine/random.js';
import { referencePairs, withPair } from '../conformance-inputs.js';
import { type Row, runOurs, type Suite } from '../harness.js';

const CASES = 149_100;
const EVENTS = 2_087_400;

/** Copies of the given cases, short and long in turn as the mean length demands. */
function copies(cases: string[][]): string[][] {
  const mean = EVENTS / CASES;
  const pools = [cases.filter(({ length }) => length <= mean), cases.filter(({ length }) => length > mean)];
  const taken = [0, 0];
  let events = 0;
  return Array.from({ length: CASES }, (_, index) => {
    const pool = Number(events < mean * index);
    const trace = pools[pool][taken[pool]++ % pools[pool].length];
    events += trace.length;
    return trace;
  });
}

/** Swaps and replaces events in each case until it is like no other. */
function madeDistinct(cases: string[][]): string[][] {
  const random = seededRandom(1);
  const below = (bound: number) => Math.floor(random() * bound);
  const activities = [...new Set(cases.flat())];
  const seen = new Set<string>();
  return cases.map((original) => {
    const trace = [...original];
    for (let changes = 1; seen.has(trace.join('\n')); changes++) {
      const at = below(trace.length);
      // The shortest cases have fewer variations than copies.
      if (changes % 50 === 0) trace.push(trace[at]);
      else if (at > 0 && random() < 0.5) [trace[at - 1], trace[at]] = [trace[at], trace[at - 1]];
      else trace[at] = activities[below(activities.length)];
    }
    seen.add(trace.join('\n'));
    return trace;
  });
}

function writeXes(path: string, cases: string[][]): void {
  const name = (value: string) => `<string key="concept:name" value="${value}"/>`;
  const time = (minute: number) =>
    `<date key="time:timestamp" value="${new Date(1.3e12 + minute * 6e4).toISOString()}"/>`;
  writeFileSync(path, '<?xml version="1.0" encoding="UTF-8"?>\n<log>\n');
  for (let start = 0; start < cases.length; start += 1000) {
    const traces = cases.slice(start, start + 1000).map((trace, offset) => {
      const events = trace.map(
        (activity, at) => `<event>${name(activity)}${time(start + offset + at)}</event>\n`,
      );
      return `<trace>${name(`trace_${start + offset}`)}\n${events.join('')}</trace>\n`;
    });
    appendFileSync(path, traces.join(''));
  }
  appendFileSync(path, '</log>\n');
}

const suite: Suite = async function* ({ scratch, only }): AsyncGenerator<Row> {
  const pairs = referencePairs();
  for (const pair of pairs.filter(({ name }) => only?.test(name) ?? true)) {
    const aligning = await runOurs('conformance', { pair, task: 'align' });
    const ours = await runOurs('conformance', { pair, task: 'instanceGraphs' });
    const met = ours.seconds < 1 || ours.seconds <= aligning.seconds / 2;
    const target = { text: 'half of aligning, or under 1 s', met };
    yield { task: `Graphs of ${pair.name}`, ours, peer: { name: 'our aligning', ...aligning }, target };
  }

  const source = pairs.find(({ name }) => name.startsWith('bpi2012decompositionExpr'))!;
  for (const kind of ['copied', 'made distinct by noise']) {
    if (only && !only.test(`XES to .g, cases ${kind}`)) continue;
    const traces = await withPair(source, (log) =>
      log.traces.map(({ events }) => events.map((e) => e.activity)).collect(),
    );
    const xes = join(scratch, 'large.xes');
    writeXes(xes, kind === 'copied' ? copies(traces) : madeDistinct(copies(traces)));
    const input = { xes, pnml: source.model, output: join(scratch, 'large.g') };
    const ours = await runOurs<{ cases: number; events: number; variants: number }>('xes-to-graphs', input);
    rmSync(xes);
    const sizes = Object.entries(ours.answer!).map(
      ([what, count]) => `${count.toLocaleString('en')} ${what}`,
    );
    const target = {
      text: 'every case, within 2 GB',
      met: ours.answer!.cases === CASES && ours.peakMb! <= 2000,
    };
    yield { task: `XES to .g, cases ${kind}: ${sizes.join(', ')}`, ours, target };
  }
};

export default suite;
