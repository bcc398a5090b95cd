import { quoted } from '../../input/input-error.js';

/** The one of a file's models that is wanted, or its only one. `namesOf` gives what may stand for a model, best first. */
export function chooseModel<T>(
  models: T[],
  plural: string,
  wanted: string | undefined,
  namesOf: (model: T) => (string | undefined)[],
): T {
  const matching = models.filter((model) => wanted === undefined || namesOf(model).includes(wanted));
  if (matching.length === 1) return matching[0];
  const names = models.map((model) => quoted(namesOf(model).find(Boolean) ?? ''));
  throw new Error(`it holds the ${plural} ${names.join(', ')}. Choose one, as in { net: ${names[0]} }.`);
}
