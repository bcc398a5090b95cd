import type { SparkSession } from './session.js';

export function requireSession(spark: SparkSession, caller: string): void {
  if (!spark?.sparkContext)
    throw new TypeError(`${caller} takes the session first, as in ${caller}(spark, …).`);
}
