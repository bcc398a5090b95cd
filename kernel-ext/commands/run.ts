import { existsSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { writeAtomically } from '../../src/engine/atomic-write.js';
import { kernelName } from './kernelspec.js';
import { privateJupyter, runPython, runRequirements } from './private-jupyter.js';

const script = fileURLToPath(new URL('run_notebook.py', import.meta.url));

/** `flintlab run IN.ipynb [--output OUT.ipynb] [--allow-errors]` */
export async function run(args: string[]): Promise<number> {
  const options = { output: { type: 'string', short: 'o' }, 'allow-errors': { type: 'boolean' } } as const;
  const { values, positionals } = parseArgs({ args, options, allowPositionals: true });
  if (positionals.length !== 1)
    throw new Error('Name one notebook: flintlab run IN.ipynb --output OUT.ipynb');
  const input = resolve(positionals[0]);
  if (!statSync(input, { throwIfNoEntry: false })?.isFile())
    throw new Error(`There is no notebook ${input}.`);

  const jupyter = await privateJupyter(runRequirements);
  const execute = (output: string) =>
    runPython(jupyter, [script, kernelName, input, output, values['allow-errors'] ? 'allow-errors' : 'stop']);
  if (values.output === undefined) return execute('');
  let code = 0;
  await writeAtomically(resolve(values.output), async (temporary) => {
    code = await execute(temporary);
    if (!existsSync(temporary)) throw new Error(`${values.output} was not written.`);
  });
  return code;
}
