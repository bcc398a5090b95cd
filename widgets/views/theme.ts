/** One visual language. The hues are Okabe and Ito's, which stay apart under colour blindness. */

const light = {
  paper: '#ffffff',
  panel: '#f3f5f7',
  ink: '#1c2127',
  muted: '#5b6570',
  line: '#7b8591',
  grid: '#dde1e6',
  accent: '#0072b2',
  accentSoft: '#d9ecf8',
  good: '#007a59',
  goodSoft: '#d3f2e7',
  warn: '#b84e00',
  warnSoft: '#fde3cc',
  other: '#9c4680',
  otherSoft: '#f6e1ef',
};
export type Palette = typeof light;

const dark: Palette = {
  paper: '#111111',
  panel: '#22262b',
  ink: '#e8ebee',
  muted: '#a5aeb8',
  line: '#8b95a1',
  grid: '#363c43',
  accent: '#56b4e9',
  accentSoft: '#14364b',
  good: '#35c79d',
  goodSoft: '#0f3a2e',
  warn: '#ff9d52',
  warnSoft: '#4a2a10',
  other: '#e59bc8',
  otherSoft: '#44223a',
};
export const palettes = { light, dark };

/** Backgrounds for labelled chips. Dark text is legible on each, in both themes. */
export const chips = [
  ...['#7cc4ee', '#f0b84d', '#5fcca9', '#e5a3c8', '#f0e664', '#f29a6b', '#b3aef0', '#c4ccd4'],
  ...['#c3e3f7', '#f8deaa', '#b5e8d7', '#f3d5e5', '#cfd98a', '#d9b79c', '#8fa8c9', '#9fa8a3'],
  ...['#6fd6dc', '#ef8f95', '#8fcf6e', '#cf9be8', '#c9b458', '#f9c4b4', '#dcd9fb', '#bd8f9f'],
];
const seriesColours = (p: Palette) => [p.accent, p.warn, p.good, p.other, '#b08900', p.muted];

export const chipClass = (index: number): string => `chip-${index % chips.length}`;
/** No colour stands for two activities, so those beyond the palette have none. */
export const activityClass = (index: number): string =>
  index < chips.length ? `chip-${index}` : 'chip-plain';
export const seriesClass = (index: number): string => `series-${index % 6}`;

export const fontFamily = 'system-ui,-apple-system,"Segoe UI",Helvetica,Arial,sans-serif';

/** The rules for everything drawn in SVG, as [selector, declarations]. */
export function figureRules(p: Palette): [string, string][] {
  const tones = { accent: p.accentSoft, good: p.goodSoft, warn: p.warnSoft, other: p.otherSoft };
  return [
    ['text', `fill:${p.ink};font-size:13px;white-space:pre`],
    ['.small', 'font-size:11px'],
    ['.strong', 'font-weight:600'],
    ['.middle', 'text-anchor:middle'],
    ['.end', 'text-anchor:end'],
    ['.muted', `fill:${p.muted}`],
    ['.halo', `paint-order:stroke;stroke:${p.paper};stroke-width:4px;stroke-linejoin:round`],
    ['.paper', `fill:${p.paper}`],
    ['.panel', `fill:${p.panel}`],
    ['.target', 'fill:transparent'],
    ['.ink', `fill:${p.ink}`],
    ['.grid', `stroke:${p.grid};fill:none`],
    ['.axis', `stroke:${p.line};fill:none`],
    ['.sign', `stroke:${p.ink};stroke-width:1.5px;fill:none`],
    ['.shape', `fill:${p.panel};stroke:${p.line};stroke-width:1.3px`],
    ['.shape.hollow', `fill:${p.paper}`],
    ['.shape.silent', `fill:${p.muted}`],
    ['.edge', `stroke:${p.line};fill:${p.line};stroke-width:1.3px`],
    ['.wire', 'fill:none'],
    ['.head', 'stroke:none'],
    ...Object.entries(tones).flatMap(([tone, soft]): [string, string][] => {
      const colour = p[tone as keyof typeof tones];
      return [
        [`.shape.${tone}`, `fill:${soft};stroke:${colour};stroke-width:2.5px`],
        [`.shape.silent.${tone}`, `fill:${colour}`],
        [`.edge.${tone}`, `stroke:${colour};fill:${colour}`],
        [`.soft-${tone}`, `fill:${soft}`],
        [`.solid-${tone}`, `fill:${colour}`],
      ];
    }),
    ['.shape.thin', 'stroke-width:1.2px'],
    ['.binding', `fill:${p.ink};stroke:${p.ink}`],
    ['.binding.together', `fill:${p.good};stroke:${p.good}`],
    ['.cases', `fill:${p.other};pointer-events:none`],
    ['.ring', `fill:none;stroke:${p.ink};stroke-width:2px`],
    ['.dashed', 'stroke-dasharray:5 3'],
    ['.faded', 'opacity:.3'],
    ['.on-chip', 'fill:#14181c'],
    ['.chip-plain', `fill:#ffffff;stroke:${p.line}`],
    ...chips.map((colour, i): [string, string] => [`.chip-${i}`, `fill:${colour}`]),
    ...seriesColours(p).map((colour, i): [string, string] => [
      `.series-${i}`,
      `fill:${colour};stroke:${colour}`,
    ]),
    ['.open', `fill:${p.paper}`],
  ];
}

const variables = (palette: Palette) =>
  Object.entries(palette)
    .map(([name, colour]) => `--fl-${name}:${colour}`)
    .join(';');

/** The style sheet for a page. A view is dark inside an element that matches `darkSelector`. */
export function styleSheet(darkSelector: string): string {
  const p = Object.fromEntries(Object.keys(light).map((name) => [name, `var(--fl-${name})`])) as Palette;
  const control = `font:inherit;color:inherit;background:${p.panel};border:1px solid ${p.grid};border-radius:4px`;
  const rules = [
    ...figureRules(p),
    ['[hidden]', 'display:none !important'],
    ['svg', 'display:block;max-width:100%;height:auto'],
    ['figure', 'margin:4px 0;min-width:0'],
    ['figcaption', 'font-weight:600;margin:4px 0 2px;overflow-wrap:anywhere'],
    ['p', 'margin:4px 0;overflow-wrap:anywhere'],
    ['.headline', 'font-size:15px;font-weight:600'],
    ['.note', `color:${p.muted}`],
    ['.problem', `color:${p.warn}`],
    ['.toolbar', 'display:flex;flex-wrap:wrap;gap:6px 10px;align-items:center;margin:4px 0'],
    ['.toolbar:empty', 'display:none'],
    ['.toolbar label', 'display:inline-flex;flex-wrap:wrap;gap:2px 6px;align-items:center;max-width:100%'],
    ['.columns', 'display:flex;flex-wrap:wrap;gap:0 24px;align-items:flex-start'],
    ['.columns > *', 'max-width:100%'],
    [
      '.footer',
      'display:flex;flex-wrap:wrap;gap:0 12px;justify-content:space-between;align-items:center;font-size:11px',
    ],
    ['.footer .toolbar', 'gap:4px;margin-left:auto'],
    ['button', `${control};padding:3px 10px;cursor:pointer`],
    ['select, .flintlab input[type=text]', `${control};padding:3px 4px;max-width:min(420px,100%)`],
    ['input[type=range]', `accent-color:${p.accent};width:140px;flex:none`],
    ['output', 'font-variant-numeric:tabular-nums'],
    ['button:hover', `border-color:${p.line}`],
    ['button[aria-pressed=true]', `background:${p.accentSoft};border-color:${p.accent};font-weight:600`],
    [':disabled, .flintlab [aria-disabled=true]', 'opacity:.5;cursor:not-allowed'],
    ['[data-key]', 'cursor:pointer'],
    ['.reach', 'fill:none;stroke:transparent;stroke-dasharray:none;cursor:pointer'],
    ['.lit .shape', `stroke:${p.accent};stroke-width:2.5px`],
    [':focus', 'outline:none'],
    [':focus-visible', `outline:2px solid ${p.accent};outline-offset:1px`],
    [
      '.canvas',
      `display:grid;grid-template-columns:1fr auto;border:1px solid ${p.grid};border-radius:6px;overflow:hidden`,
    ],
    ['.canvas > svg', `grid-column:1/3;cursor:grab;border-bottom:1px solid ${p.grid};outline-offset:-2px`],
    [
      '.canvas .toolbar',
      `gap:4px;margin:0;padding:3px 6px;grid-area:2/1;align-content:start;font-size:11px;color:${p.muted}`,
    ],
    ['.canvas button', `padding:1px 8px;color:${p.ink}`],
    ['.canvas > .map', `grid-area:2/2;margin:3px;cursor:pointer;border:1px solid ${p.grid}`],
    ['.sight', `fill:${p.accent};fill-opacity:.15;stroke:${p.accent}`],
    ['.status', 'white-space:pre-line'],
    ['.job', 'display:flex;flex-wrap:wrap;gap:0 10px;align-items:center;font-size:12px'],
    ['.job > *', 'margin:1px 0'],
    ['.job button', 'padding:0 8px'],
    ['.scroll', 'overflow-x:auto'],
    ['table', 'border-collapse:collapse;font-variant-numeric:tabular-nums'],
    [
      'td',
      `padding:3px 10px;border-bottom:1px solid ${p.grid};max-width:480px;overflow:hidden;text-overflow:ellipsis;white-space:pre`,
    ],
    ['th', `padding:0;border-bottom:2px solid ${p.line};text-align:left`],
    ['th button', 'width:100%;border:0;border-radius:0;text-align:inherit;font-weight:600;white-space:pre'],
    ['th small', `display:block;font-size:11px;font-weight:400;color:${p.muted}`],
    ['.short', 'overflow:hidden auto;max-height:140px'],
    ['.rows', 'overflow:auto;max-height:370px'],
    ['.rows th', `padding:3px 10px;position:sticky;top:0;background:${p.paper}`],
    ['.rows td', 'padding:2px 10px;max-width:none;vertical-align:baseline'],
    ['.rows .prose', 'white-space:normal;overflow-wrap:anywhere;min-width:200px'],
    ['.rows button', 'padding:0 8px'],
    ['.number', 'text-align:right'],
    ['.print', 'display:none'],
    ['.missing', `color:${p.muted};font-style:italic`],
  ];
  return [
    `.flintlab{${variables(light)};color:${p.ink};font:13px/1.4 ${fontFamily}}`,
    `${darkSelector} .flintlab{${variables(dark)};--fl-theme:dark;color-scheme:dark}`,
    `.flintlab:fullscreen{background:${p.paper};padding:0 24px;overflow:auto;zoom:1.25}`,
    '@media print{.flintlab .print{display:block !important}.flintlab:has(>.print)>:not(.print),.flintlab .footer{display:none !important}}',
    ...rules.map(([selector, declarations]) => `.flintlab ${selector}{${declarations}}`),
  ].join('\n');
}
