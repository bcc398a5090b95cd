// The Node process on an executor. Tasks run on a thread, so that this one can end even an endless loop.
import { Worker } from 'node:worker_threads';

if (!process.features.require_module)
  throw new Error(`flintlab needs Node 20.19, 22.12 or later, not ${process.version}.`);

const parent = process.ppid;
const die = (): boolean => process.kill(process.pid, 'SIGKILL');
// Spark cancels a task by killing its Python worker.
setInterval(() => process.ppid === parent || die(), 250);

new Worker(new URL('./runner.js', import.meta.url), {
  argv: process.argv.slice(2),
  resourceLimits: { stackSizeMb: 32 },
}).on('exit', (code) => process.exit(code));
