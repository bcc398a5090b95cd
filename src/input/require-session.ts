export function requireSession(spark: { sparkContext: unknown }, caller: string): void {
  if (!spark?.sparkContext)
    throw new TypeError(`${caller} takes the session first, as in ${caller}(spark, …).`);
}
