import { spawn } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { allowAnyFailure } from '../src/engine/allow-any-failure.js';
import { PythonEnvironment } from '../src/host/python-environment.js';

const root = fileURLToPath(new URL('../..', import.meta.url));

/** What a contestant prints when its set-up is over. A cap counts from there. */
const CLOCK_STARTED = 'clock started';

/** The peers live in an environment of their own; none is a dependency of the product. */
const PEERS = {
  pm4py: ['pm4py==2.7.23.11', 'pyarrow==26.0.1', 'scikit-learn==1.9.1'],
  r4pm: ['r4pm==0.6.2', 'polars==2.2.0'],
  pyspark: ['pyspark==4.1.4'],
};

/** What a contestant prints, as JSON on its last line. It times itself, so that start-up is left out. */
export interface Report<Answer = unknown> {
  /** One entry per repetition. */
  seconds: number[];
  peakMb: number;
  answer: Answer;
}

export interface Measurement<Answer = unknown> {
  /** The median, or the cap if the run was stopped there. */
  seconds: number;
  repetitions?: number[];
  peakMb?: number;
  answer?: Answer;
  capped: boolean;
}

/** One line of the results. */
export interface Row {
  task: string;
  ours: Measurement;
  peer?: { name: string } & Measurement;
  /** The goal in words, and whether this run met it. */
  target?: { text: string; met: boolean };
}

/** A file `bench/suites/NAME.ts` exports one of these as its default. */
export type Suite = (context: { scratch: string; only?: RegExp }) => AsyncIterable<Row>;

/** A path in the folder of public logs, nets and graphs. */
export function dataPath(...parts: string[]): string {
  const path = join(process.env.FLINTLAB_DATA ?? join(root, '../shared/data'), ...parts);
  if (!existsSync(path))
    throw new Error(`${path} is missing. Set FLINTLAB_DATA to the reference data's folder.`);
  return path;
}

export function median(values: number[]): number {
  const sorted = [...values].sort((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** Runs `bench/contestants/NAME.ts` in a fresh process, with `input` as its JSON argument. */
export function runOurs<Answer>(
  name: string,
  input: object,
  capSeconds?: number,
): Promise<Measurement<Answer>> {
  return measure(process.execPath, join(root, 'dist/bench/contestants', `${name}.js`), input, capSeconds);
}

/** Runs `bench/peers/NAME.py` in a fresh process, after installing the peer that it needs. */
export async function runPeer<Answer>(
  peer: keyof typeof PEERS,
  name: string,
  input: object,
  capSeconds?: number,
): Promise<Measurement<Answer>> {
  const environment = new PythonEnvironment('peers');
  await environment.install(PEERS[peer]);
  return measure(environment.python, join(root, 'bench/peers', `${name}.py`), input, capSeconds);
}

export type Contestant<Answer> = () => Promise<Measurement<Answer>>;

/** Past this, a time is steady enough to take once. */
const SLOW_SECONDS = 4;

/**
 * Runs contestants in turns, each time in a fresh process, and gives the run of each whose time is the median.
 * All get the same number of turns: one, if any of them is slow.
 */
export async function inTurns<Answer>(
  turns: number,
  ...contestants: Contestant<Answer>[]
): Promise<Measurement<Answer>[]> {
  const runs = contestants.map((): Measurement<Answer>[] => []);
  for (let turn = 0; turn < turns && !runs.some((all) => all[0]?.seconds > SLOW_SECONDS); turn++)
    for (const [at, run] of contestants.entries()) runs[at].push(await run());
  return runs.map((all) => ({
    ...all.toSorted((a, b) => a.seconds - b.seconds)[all.length >> 1],
    repetitions: all.map(({ seconds }) => seconds),
  }));
}

/**
 * Tries each of a peer's settings, stopping it once it has lost, and gives the fastest as a contestant.
 * Its first turn is that try.
 */
export async function fastestSetting<Answer>(
  capSeconds: number,
  settings: string[],
  run: (setting: string, capSeconds: number) => Promise<Measurement<Answer>>,
): Promise<{ setting: string; contestant: Contestant<Answer> }> {
  let best: { setting: string; tried: Measurement<Answer> } | undefined;
  const failures: unknown[] = [];
  for (const setting of settings) {
    // A setting that fails on this input has lost.
    const tried = await run(setting, Math.min(capSeconds, best?.tried.seconds ?? Infinity)).catch(
      (error) => void failures.push(error),
    );
    if (tried && (!best || (!tried.capped && tried.seconds < best.tried.seconds))) best = { setting, tried };
  }
  if (!best) throw failures[0];
  const { setting, tried } = best;
  const unused = [tried];
  return { setting, contestant: async () => unused.pop() ?? run(setting, capSeconds) };
}

/** On Linux a process inherits its parent's maxRSS, but not this figure. */
export function peakMb(): number {
  const status = existsSync('/proc/self/status') ? readFileSync('/proc/self/status', 'utf8') : '';
  return Number(/VmHWM:\s*(\d+)/.exec(status)?.[1] ?? process.resourceUsage().maxRSS) / 1024;
}

/** For contestants: times `work` and prints the report. */
export async function report(repeats: number, work: () => Promise<unknown>): Promise<void> {
  const seconds: number[] = [];
  let answer: unknown;
  console.log(CLOCK_STARTED);
  for (let run = 0; run < repeats; run++) {
    const start = performance.now();
    answer = await work();
    seconds.push((performance.now() - start) / 1000);
  }
  const result: Report = { seconds, peakMb: peakMb(), answer };
  console.log(JSON.stringify(result));
}

function measure<Answer>(
  command: string,
  script: string,
  input: object,
  capSeconds?: number,
): Promise<Measurement<Answer>> {
  return new Promise((resolve, reject) => {
    const child = spawn(command, [script, JSON.stringify(input)], { detached: Boolean(capSeconds) });
    let output = '';
    let errors = '';
    let cap: NodeJS.Timeout | undefined;
    let isCapped = false;
    // Its whole group goes, as a peer may have started processes of its own.
    const stop = (): void => {
      isCapped = true;
      allowAnyFailure(() => process.kill(-child.pid!, 'SIGKILL'));
    };
    process.once('exit', stop);
    child.stdout.setEncoding('utf8').on('data', (text) => {
      output += text;
      if (/^\{"seconds"/m.test(output)) clearTimeout(cap);
      else if (capSeconds && output.includes(CLOCK_STARTED)) cap ??= setTimeout(stop, capSeconds * 1000);
    });
    child.stderr.setEncoding('utf8').on('data', (text) => (errors = (errors + text).slice(-4000)));
    child.on('error', reject).on('close', (code) => {
      clearTimeout(cap);
      process.off('exit', stop);
      if (isCapped) return resolve({ seconds: capSeconds!, capped: true });
      if (code !== 0) return reject(new Error(`${script} failed:\n${errors}`));
      const result: Report<Answer> = JSON.parse(output.trimEnd().split('\n').at(-1)!);
      resolve({ ...result, seconds: median(result.seconds), repetitions: result.seconds, capped: false });
    });
  });
}
