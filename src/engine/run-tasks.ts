import type { SparkContext } from './context.js';

/** Runs `work` on each task, one partition each, and gives the results in order. */
export function runTasks<T extends object, R>(
  sc: SparkContext,
  name: string,
  tasks: T[],
  work: (task: T) => R,
): Promise<Awaited<R>[]> {
  return sc.runJob(sc.parallelize(tasks, tasks.length), ([task]) => work(task), { name });
}

/** Runs a search that may be long as one task, where it can be interrupted. */
export async function onWorker<T extends object, R>(
  sc: SparkContext,
  name: string,
  input: T,
  work: (input: T) => R,
): Promise<R> {
  return (await runTasks(sc, name, [input], work))[0];
}
