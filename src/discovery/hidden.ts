/** Adds properties that printing, copying and comparing leave out, such as the log that a result came from. */
export function withHidden<T extends object, Extra extends object>(value: T, extra: Extra): T & Extra {
  for (const [key, member] of Object.entries(extra))
    Object.defineProperty(value, key, { value: member, enumerable: false });
  return value as T & Extra;
}
