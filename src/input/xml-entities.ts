import { quoted } from './input-error.js';
import { MAX_VALUE_BYTES } from './limits.js';
import { ScanError, tooLong } from './scanner.js';

export type Entities = Map<string, string>;

const PREDEFINED: Entities = new Map(Object.entries({ amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" }));
const MAX_ENTITY_LENGTH = 1024;

/** An attribute's value as XML defines it: line breaks and tabs become spaces, then references are replaced. */
export function attributeText(raw: string, entities: Entities, offset: number): string {
  let length = raw.length;
  return raw.replace(/\r\n?|[\n\t]|&([^;&\s]{0,64})(;?)/g, (whole, name?: string, semicolon?: string) => {
    if (name === undefined) return ' ';
    const text = semicolon ? (PREDEFINED.get(name) ?? character(name) ?? entities.get(name)) : undefined;
    if (text === undefined) {
      const remedy =
        'Write a plain & as &amp;. External entities, and those that hold others, are never resolved.';
      throw new ScanError(`has the unknown entity ${quoted(whole)}. ${remedy}`, offset);
    }
    if ((length += text.length - whole.length) > MAX_VALUE_BYTES) throw tooLong(offset);
    return text;
  });
}

function character(name: string): string | undefined {
  if (!/^#(\d+|x[\da-fA-F]+)$/.test(name)) return undefined;
  const code = name[1] === 'x' ? parseInt(name.slice(2), 16) : Number(name.slice(1));
  return code <= 0x10ffff ? String.fromCodePoint(code) : undefined;
}

/** The entities that a DOCTYPE spells out as short plain text. All others stay unknown. */
export function declaredEntities(doctype: string): Entities {
  const entities: Entities = new Map();
  for (const [, name, double, single] of doctype.matchAll(
    /<!--[^]*?(?:-->|$)|<!ENTITY\s+([^\s%]+)\s+(?:"([^"<]*)"|'([^'<]*)')/g,
  )) {
    const text = double ?? single;
    if (!name || entities.has(name) || text.length > MAX_ENTITY_LENGTH) continue;
    if (!/&(?!(#\d+|#x[\da-fA-F]+|amp|lt|gt|quot|apos);)/.test(text))
      entities.set(name, attributeText(text, PREDEFINED, 0));
  }
  return entities;
}
