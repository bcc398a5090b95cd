/** Computes on first use. A failure, such as an interrupt, is not remembered. */
export function once<T>(compute: () => Promise<T>): () => Promise<T> {
  let known: { value: T } | undefined;
  return async () => (known ??= { value: await compute() }).value;
}
