/* eslint-disable no-control-regex */
import { quoted } from './input-error.js';

const ESCAPES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' };
const SPECIAL =
  /[&<>"\0-\x1f\x85\u2028\ufffe\uffff]|[\ud800-\udbff](?![\udc00-\udfff])|(?<![\ud800-\udbff])[\udc00-\udfff]/g;

/** Text that reads back the same from an XML attribute or element. */
export function xmlText(text: string): string {
  return text.replace(SPECIAL, (character) => {
    const code = character.charCodeAt(0);
    if (ESCAPES[character] || '\t\n\r\x85\u2028'.includes(character))
      return ESCAPES[character] ?? `&#${code};`;
    const name = `U+${code.toString(16).toUpperCase().padStart(4, '0')}`;
    throw new RangeError(
      `XML cannot hold the character ${name} in ${quoted(text)}. Remove it, or write the log as CSV or Parquet.`,
    );
  });
}
