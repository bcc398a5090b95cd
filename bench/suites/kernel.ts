// The kernel beside that of release 0.1.0, each in a fresh process and in turns.
import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { packageRoot } from '../../kernel-ext/package-info.js';
import { flintlabHome } from '../../src/host/python-environment.js';
import type { KernelTask } from '../contestants/kernel.js';
import { median, type Measurement, type Row, runOurs, type Suite } from '../harness.js';

const RELEASE_COMMIT = '0bbf233';

const TASKS: [KernelTask, name: string, turns: number][] = [
  ['start', 'start to the result of 1 + 1', 5],
  ['start with a job', 'start to the result of a job', 5],
  ['cell', 'a trivial cell', 3],
  ['completion', 'a completion', 3],
  ['memory', 'each of 500 ordinary cells', 1],
];

/** `FLINTLAB_RELEASE` names a built checkout of the release. Without it, one is made from the history. */
function builtRelease(): string {
  if (process.env.FLINTLAB_RELEASE) return process.env.FLINTLAB_RELEASE;
  const folder = join(flintlabHome(), `release-${RELEASE_COMMIT}`);
  if (!existsSync(folder)) execFileSync('git', ['clone', '--quiet', '--no-checkout', packageRoot, folder]);
  execFileSync('git', ['checkout', '--quiet', RELEASE_COMMIT], { cwd: folder });
  execFileSync(process.execPath, ['scripts/set-up.mjs'], { cwd: folder });
  return folder;
}

const suite: Suite = async function* ({ scratch, only }): AsyncGenerator<Row> {
  const roots = [packageRoot, builtRelease()];
  for (const [task, name, turns] of TASKS.filter(([, name]) => !only || only.test(name))) {
    const runs: Measurement<number[]>[][] = [[], []];
    for (let turn = 0; turn < turns; turn++) {
      for (const [at, root] of roots.entries())
        runs[at].push(await runOurs('kernel', { root, task, scratch }));
    }
    const [ours, release] = runs.map((all) => ({
      ...all[0],
      seconds: median(all.map(({ seconds }) => seconds)),
    }));
    const peer = { name: '0.1.0', ...release };
    if (task !== 'memory') {
      yield { task: name, ours, peer, target: { text: 'no slower', met: ours.seconds <= peer.seconds } };
      continue;
    }
    const [sizes, theirs] = [ours, release].map(({ answer }) => answer!.map(Math.round));
    const text = `MB after each 100 (${sizes.join(', ')}; 0.1.0: ${theirs.join(', ')}) within 10% of the first`;
    yield { task: name, ours, peer, target: { text, met: Math.max(...sizes) <= 1.1 * sizes[0] } };
  }
};

export default suite;
