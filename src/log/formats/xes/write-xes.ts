import { formatIsoDate } from '../../../input/iso-date.js';
import { xmlText } from '../../../input/xml-text.js';
import type { Attribute } from '../../attributes/attribute.js';
import type { LogBlock } from '../../block.js';
import type { EventLog } from '../../event-log.js';
import type { LogReading, XesHeader } from '../../log-origin.js';
import { END_KEY } from '../../tables/exact-column.js';
import { detailsOf } from '../../traces.js';
import type { LogText } from '../formats.js';

const STANDARD_EXTENSIONS = Object.entries({
  concept: 'Concept',
  time: 'Time',
  lifecycle: 'Lifecycle',
  org: 'Organizational',
}).map(([prefix, name]) => ({ name, prefix, uri: `http://www.xes-standard.org/${prefix}.xesext` }));
const NAME = 'concept:name';
const TIME = 'time:timestamp';

/** How every XES file that we write begins. */
export const XES_OPENING =
  '<?xml version="1.0" encoding="UTF-8"?>\n' +
  '<log xes.version="1849-2016" xes.features="nested-attributes" xmlns="http://www.xes-standard.org/">\n';

export async function asXes(log: EventLog): Promise<LogText> {
  return {
    start: xesStart(await log.origin.header?.(), log.reading),
    body: log.blocks.flatMap((block) => xesTraces(block)),
    end: '</log>\n',
  };
}

/** Everything before the first trace. What an XES source declared there is declared again. */
function xesStart(header: XesHeader | undefined, reading: LogReading): string {
  const {
    extensions = [],
    globals = { trace: [], event: [] },
    classifiers = [],
    attributes = [],
  } = header ?? {};
  // An attribute that became the id, activity or time is written under the standard key, and no longer under its own.
  const isMoved = (key: string, used: (string | undefined)[]) =>
    key !== NAME && key !== TIME && used.includes(key);
  const used = { trace: [reading.caseId], event: [reading.activity, reading.timestamp] };
  const missing = STANDARD_EXTENSIONS.filter(
    (standard) => !extensions.some(({ prefix }) => prefix === standard.prefix),
  );
  const tag = (name: string, values: Record<string, string | undefined>) =>
    `\t<${name}${Object.entries(values)
      .map(([key, value]) => (value === undefined ? '' : ` ${key}="${xmlText(value)}"`))
      .join('')}/>\n`;
  return [
    XES_OPENING,
    ...[...extensions, ...missing].map((extension) => tag('extension', extension)),
    ...(['trace', 'event'] as const).map((scope) => {
      const kept = globals[scope].filter(({ key }) => !isMoved(key, used[scope]));
      return kept.length > 0 ? `\t<global scope="${scope}">\n${elements(kept, '\t\t')}\t</global>\n` : '';
    }),
    ...classifiers
      .filter(({ keys }) => !keys.some((key) => isMoved(key, used.event)))
      .map(({ name, scope, keys }) =>
        tag('classifier', {
          name,
          scope,
          keys: keys.map((key) => (/\s/.test(key) ? `'${key}'` : key)).join(' '),
        }),
      ),
    elements(attributes, '\t'),
  ].join('');
}

export function* xesTraces(block: LogBlock): Generator<string> {
  const { caseIds, starts, activities, activityNames, times, ends } = block;
  const details = detailsOf(block);
  let text = '';
  for (const [index, caseId] of caseIds.entries()) {
    text += `\t<trace>\n${elements(withStandard(details.cases[index], [{ key: NAME, type: 'string', value: caseId }]), '\t\t')}`;
    for (let event = starts[index]; event < starts[index + 1]; event++) {
      const standard: Attribute[] = [{ key: NAME, type: 'string', value: activityNames[activities[event]] }];
      if (!Number.isNaN(times[event])) standard.push({ key: TIME, type: 'date', value: times[event] });
      if (ends && !Number.isNaN(ends[event]))
        standard.push({ key: END_KEY, type: 'date', value: ends[event] });
      text += `\t\t<event>\n${elements(withStandard(details.events[event], standard), '\t\t\t')}\t\t</event>\n`;
    }
    text += '\t</trace>\n';
    if (text.length < 2 ** 20) continue;
    yield text;
    text = '';
  }
  yield text;
}

/** An attribute that has a standard key but says something else is kept under `source:` and that key. */
function withStandard(own: Attribute[], standard: Attribute[]): Attribute[] {
  const all = [...standard];
  for (const attribute of own) {
    const at = standard.findIndex(({ key }) => key === attribute.key);
    if (at >= 0 && attribute.value === standard[at].value) all[at] = attribute;
    else
      all.push(
        at >= 0 || (attribute.key === TIME && attribute.type !== 'date')
          ? { ...attribute, key: `source:${attribute.key}` }
          : attribute,
      );
  }
  return all;
}

function elements(attributes: Attribute[], indent: string): string {
  let text = '';
  for (const attribute of attributes) {
    const { type, key, items, children } = attribute;
    const start = `${indent}<${type} key="${xmlText(key)}"${type === 'list' || type === 'container' ? '' : ` value="${valueText(attribute)}"`}`;
    const members = items
      ? `${indent}\t<values>\n${elements(items, `${indent}\t\t`)}${indent}\t</values>\n`
      : '';
    const inner = members + (children ? elements(children, `${indent}\t`) : '');
    text += inner ? `${start}>\n${inner}${indent}</${type}>\n` : `${start}/>\n`;
  }
  return text;
}

function valueText({ type, value }: Attribute): string {
  if (type === 'date') return formatIsoDate(value as number);
  return type === 'float' ? String(value).replace('Infinity', 'INF') : xmlText(String(value));
}
