import type { SparkContext } from './context.js';

/** Runs a search that may be long as one task, where it can be interrupted. */
export async function onWorker<Input, Output>(
  context: SparkContext,
  name: string,
  input: Input,
  work: (input: Input) => Output,
): Promise<Output> {
  const [output] = await context.runJob(context.parallelize([input], 1), ([only]) => work(only), { name });
  return output;
}
