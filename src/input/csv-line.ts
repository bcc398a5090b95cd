/** One row of RFC 4180 text, without its line break. Other separators are quoted too, for spreadsheets that split at them. */
export function csvLine(cells: string[], separator = ','): string {
  return cells
    .map((cell) => (/[",;\t\r\n]|^\s|\s$/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell))
    .join(separator);
}
