const LOCALES = 'en de fr es it pt nl sv da nb fi pl cs ro hu tr el ru uk id'.split(' ');

let months: Map<string, number> | undefined;

function plain(word: string): string {
  return word
    .normalize('NFD')
    .replace(/\p{M}|\./gu, '')
    .toLowerCase();
}

function allMonthNames(): Map<string, number> {
  const names = new Map([
    ['mrz', 3],
    ['sept', 9],
  ]);
  for (const locale of LOCALES) {
    for (const month of ['long', 'short'] as const) {
      // Some languages inflect a month's name when a day stands beside it.
      for (const day of ['numeric', undefined] as const) {
        const format = new Intl.DateTimeFormat(locale, { month, day, timeZone: 'UTC' });
        for (let number = 1; number <= 12; number++) {
          const parts = format.formatToParts(Date.UTC(2001, number - 1, 15));
          const name = plain(parts.find(({ type }) => type === 'month')!.value);
          names.set(name, (names.get(name) ?? number) === number ? number : NaN);
        }
      }
    }
  }
  return names;
}

const ENGLISH = 'jan feb mar apr may jun jul aug sep oct nov dec'.split(' ');

/** The month, from 1, that a name or abbreviation means in the common European languages, or NaN. */
export function monthNumber(word: string): number {
  return ENGLISH.indexOf(word.toLowerCase()) + 1 || ((months ??= allMonthNames()).get(plain(word)) ?? NaN);
}
