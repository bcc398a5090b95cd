const MAX_NAME_BYTES = 200;
const RESERVED_ON_WINDOWS = /^(con|prn|aux|nul|com[\d¹²³]|lpt[\d¹²³])(\.|$)/i;

/** Gives each case a file name of its own, whatever its id, even where names ignore letter case. */
export class FileNames {
  private readonly uses = new Map<string, number>();

  constructor(private readonly extension: string) {}

  next(caseId: string): string {
    const name = safeName(caseId);
    const key = name.normalize('NFKD').toUpperCase().toLowerCase();
    const use = (this.uses.get(key) ?? 0) + 1;
    this.uses.set(key, use);
    // A safe name has no tilde, so the suffix cannot make another case's name.
    return `${name}${use > 1 ? `~${use}` : ''}.${this.extension}`;
  }
}

/** Letters, digits, spaces and a few signs stay; the rest is written as in a URL. */
function safeName(caseId: string): string {
  const escaped = (sign: string) => Buffer.from(sign).toString('hex').toUpperCase().replace(/../g, '%$&');
  let name = '';
  for (const sign of caseId) {
    const isSafe = /[\p{L}\p{N}_]/u.test(sign) || (name !== '' && /[\p{M} .-]/u.test(sign));
    const piece = isSafe && !(name === '' && RESERVED_ON_WINDOWS.test(caseId)) ? sign : escaped(sign);
    if (Buffer.byteLength(name + piece) > MAX_NAME_BYTES) break;
    name += piece;
  }
  return name || '_';
}
