// Writing to a Hadoop URL. The executors write parts into a hidden folder, and those then move into place.
import { randomUUID } from 'node:crypto';
import type { SparkContext } from '../context.js';
import type { RDD } from '../rdd/rdd.js';
import { mapRecipe, Step } from '../step.js';

/** Lets `write` make a file or folder at a URL beside `url`, and puts it in place only if all went well. */
export async function writeRemotely(
  sc: SparkContext,
  url: string,
  kind: 'file' | 'folder',
  write: (temporaryUrl: string) => Promise<unknown>,
): Promise<void> {
  const files = sc.remoteFiles(url);
  const target = url.replace(/\/+$/, '');
  const requireRoom = async (): Promise<void> => {
    const existing = await files.kind(target);
    if (existing && (existing === 'folder' || kind === 'folder'))
      throw new Error(
        `Cannot write ${url}: a ${existing} of that name exists. Remove it, or choose another.`,
      );
  };
  await requireRoom();
  const staging = target.replace(/[^/]*$/, `.flintlab-${randomUUID()}`);
  try {
    await write(`${staging}/new`);
    await requireRoom();
    await files.replace(`${staging}/new`, target, `${staging}.old`);
  } finally {
    await files.remove(staging).catch(() => undefined);
  }
}

/** Has the executors write pieces of text, each of whole lines, and makes one file of them. */
export async function saveJoined(text: RDD<string>, url: string, gzip = false): Promise<void> {
  const { context } = text;
  const files = context.remoteFiles(url);
  const step = new Step('write', text.getNumPartitions(), [text.step], mapRecipe(asBytes));
  const folder = `${url}.parts`;
  await context.scheduler.job('write', undefined, (job) =>
    context.scheduler.withPlan(step, (node) => files.saveLines(job, node, folder, gzip)),
  );
  await files.join(folder, url);
  await files.remove(folder);
}

export function* asBytes([pieces]: [Iterable<string>]): Generator<Buffer> {
  for (const piece of pieces) if (piece) yield Buffer.from(piece);
}
