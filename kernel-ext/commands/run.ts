import { existsSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { writeAtomically } from '../../src/engine/atomic-write.js';
import { inTemporaryFolder } from '../../src/engine/files/owned-folder.js';
import { kernelName } from './kernelspec.js';
import { marksOf, reportOf, writeMarks, type Marked } from './marks.js';
import { readNotebook, requireNotebook } from './notebook-file.js';
import { privateJupyter, runPython, runRequirements } from './private-jupyter.js';

const script = fileURLToPath(new URL('run_notebook.py', import.meta.url));
/** How the script exits when it was told to stop. */
const STOPPED = 2;

const options = {
  output: { type: 'string', short: 'o' },
  parameter: { type: 'string', short: 'p', multiple: true },
  'allow-errors': { type: 'boolean' },
  timeout: { type: 'string' },
  marks: { type: 'string' },
} as const;

/** `flintlab run IN.ipynb… [--output OUT.ipynb] [-p NAME=VALUE]… [--allow-errors] [--timeout SECONDS] [--marks CSV]` */
export async function run(args: string[]): Promise<number> {
  const { values, positionals } = parseArgs({ args, options, allowPositionals: true });
  const { output, parameter, 'allow-errors': allowErrors, timeout = '', marks } = values;
  if (positionals.length === 0 || (positionals.length > 1 && output !== undefined))
    throw new Error(
      'Name one notebook, or several with no --output: flintlab run IN.ipynb --output OUT.ipynb -p name=value',
    );
  if (!/^([1-9]\d*)?$/.test(timeout))
    throw new Error(`--timeout takes whole seconds from 1, not "${timeout}".`);
  for (const name of positionals) requireNotebook(resolve(name));

  const all: Marked[] = [];
  for (const name of positionals) {
    const input = resolve(name);
    const notebook = parameter ? await parameterised(input, parameter) : readFileSync(input);
    const jupyter = await privateJupyter(runRequirements);
    const marked: Marked = { notebook: name, ranThrough: false, marks: new Map() };
    let code = 0;
    const execute = async (target: string): Promise<void> => {
      const onError = allowErrors ? 'allow-errors' : 'stop';
      code = await runPython(jupyter, [script, kernelName, input, target, onError, timeout], notebook);
      if (existsSync(target)) marked.marks = marksOf(readNotebook(target));
      else if (output !== undefined) throw new Error(`${output} was not written.`);
    };
    if (output === undefined) await inTemporaryFolder((folder) => execute(join(folder, 'out.ipynb')));
    else await writeAtomically(resolve(output), execute);
    if (code === STOPPED) return 1;
    all.push({ ...marked, ranThrough: code === 0 });
    if (marked.marks.size > 0) console.log(reportOf(marked));
  }
  if (marks !== undefined) await writeMarks(resolve(marks), all);
  return all.every(({ ranThrough }) => ranThrough) ? 0 : 1;
}

async function parameterised(path: string, assignments: string[]): Promise<string> {
  const notebook = readNotebook(path);
  // Only parameters need the compiler, which takes a while to load.
  const { withParameters } = await import('./parameters.js');
  return JSON.stringify(withParameters(notebook, assignments));
}
