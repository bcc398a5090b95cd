/** A file that cannot be read as it is. The message names the file, the cause and the remedy. */
export class InputError extends Error {
  override name = 'InputError';
}

export function inputError(file: string, cause: string): InputError {
  return new InputError(`Cannot read ${file}: ${cause}`);
}

/** A value as an error message shows it: quoted, and cut if it is long. */
export function quoted(text: string): string {
  return JSON.stringify(text.length > 80 ? `${text.slice(0, 80)}…` : text);
}
