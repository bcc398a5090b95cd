import { ByteDictionary } from '../../input/byte-dictionary.js';
import { DateReader, type DateOptions } from '../../input/date-reader.js';
import { ScanError } from '../../input/scanner.js';
import type { Entities } from '../../input/xml-entities.js';
import type { Attribute, AttributeType } from '../attribute.js';
import { BlockBuilder, type LogBlock } from '../block.js';
import type { XesHeader } from '../log-origin.js';
import { emptyNotes, note, unreadableDate, type NoteKind, type Notes } from './notes.js';
import type { RecordFormat, RecordScanner } from './pieces.js';
import { AttributeTree, isAttributeType, readXesDate, xesAttribute, XesElements } from './xes-elements.js';
import { misplaced } from './xes-header.js';

export interface XesSettings {
  bodyStart: number;
  root: string;
  foreignPrefixes: string[];
  entities: Entities;
  globals: XesHeader['globals'];
  caseKey: string;
  activityKeys: string[];
  timeKey: string | null;
  /** What to add to a trace or event that lacks it. */
  filledIn: XesHeader['globals'];
  onlyComplete: boolean;
  keepUnreadableDates: boolean;
  dates: DateOptions;
  withDetails: boolean;
}

const UNNAMED_EVENT = '(unnamed)';
/** Stands for a missing case id until the case's position in the whole log is known. XML cannot hold it. */
export const UNNAMED_CASE = '\0';
const IS_DATE = 1 << 28;
const LIFECYCLE_KEY = 'lifecycle:transition';

/** What an open element is. SKIPPED ones are checked for misplaced events, FOREIGN ones not at all. */
const [LOG, TRACE, EVENT, ATTRIBUTE, SKIPPED, FOREIGN] = [0, 1, 2, 3, 4, 5];

export function xesDateReaders(options: DateOptions): DateReader[] {
  const standard = new DateReader({ ...options, timestampFormat: undefined });
  return options.timestampFormat ? [new DateReader(options), standard] : [standard];
}

export function xesFormat(settings: XesSettings): RecordFormat<LogBlock> {
  return { bodyStart: settings.bodyStart, findStart: afterFirstTrace, open: () => openXesScanner(settings) };
}

export function openXesScanner(settings: XesSettings): RecordScanner<LogBlock> {
  return new XesScanner(settings);
}

export function afterFirstTrace(bytes: Buffer): number {
  for (let at = 0; (at = bytes.indexOf('trace', at)) >= 0; at += 5) {
    const before = bytes.toString('latin1', Math.max(0, at - 40), at);
    const after = /^\s*>/.exec(bytes.toString('latin1', at + 5, at + 40));
    if (after && /<\/([\w.-]+:)?$/.test(before)) return at + 5 + after[0].length;
  }
  return -1;
}

/** Reads the traces of an XES document, starting between any two. */
class XesScanner extends XesElements implements RecordScanner<LogBlock> {
  private readonly builder: BlockBuilder;
  private readonly tree = new AttributeTree();
  private readonly dates: DateReader[];
  private readonly seen = emptyNotes();
  /** Noted only when their trace ends, because a trace that a piece leaves open is scanned again. */
  private oddities: [NoteKind, string][] = [];
  private readonly roles = new Uint8Array(this.stack.length);
  /** The keys that are read even without details: the activity's, then lifecycle, time and case id. */
  private readonly keys: (string | null)[];
  private readonly keyBytes: Buffer[];
  private readonly lifecycleSlot: number;
  private readonly defaults: (string | undefined)[];
  private readonly values = new ByteDictionary();
  private readonly valueTexts: string[] = [];
  private found: (string | undefined)[];
  private time = NaN;
  private caseId: string | undefined;
  private eventCount = 0;
  private eventAttributes: Attribute[] = [];
  private caseAttributes: Attribute[] = [];

  constructor(private readonly settings: XesSettings) {
    super();
    const { activityKeys, globals } = settings;
    this.entities = settings.entities;
    this.foreignPrefixes = settings.foreignPrefixes;
    this.startInside(settings.root);
    this.builder = new BlockBuilder(settings.withDetails);
    this.dates = xesDateReaders(settings.dates);
    this.keys = [
      ...activityKeys,
      settings.onlyComplete ? LIFECYCLE_KEY : null,
      settings.timeKey,
      settings.caseKey,
    ];
    this.keyBytes = this.keys.map((key) => Buffer.from(key ?? '<'));
    this.lifecycleSlot = activityKeys.length;
    this.defaults = this.keys.map((key) =>
      globals.event.find((global) => global.key === key)?.value?.toString(),
    );
    this.found = this.keys.map(() => undefined);
  }

  override scan(bytes: Buffer, isLast: boolean): number {
    this.boundary = -1;
    return super.scan(bytes, isLast);
  }

  take(all: boolean): LogBlock[] {
    return this.builder.take(all);
  }

  notes(): Notes {
    return { ...this.seen, dates: this.dates.at(-1)!.evidence };
  }

  protected open(name: number): void {
    const { depth, roles } = this;
    const parent = roles[depth - 1];
    const meaning = this.meaning(name);
    if (parent === FOREIGN || meaning === 'foreign') roles[depth] = FOREIGN;
    else if (meaning === 'event' && parent === TRACE) {
      roles[depth] = EVENT;
      for (let slot = 0; slot <= this.lifecycleSlot; slot++) this.found[slot] = undefined;
      this.time = NaN;
      if (this.settings.withDetails) this.eventAttributes = [];
    } else if (meaning === 'trace' && parent === LOG) {
      roles[depth] = TRACE;
      this.caseId = undefined;
      this.eventCount = 0;
      if (this.settings.withDetails) this.caseAttributes = [];
    } else if (meaning === 'event' || meaning === 'trace') {
      if (parent !== LOG) throw misplaced(this.names[name], this.names[this.stack[depth - 1]], this.tagStart);
      roles[depth] = SKIPPED;
      this.oddities.push(['strayEvents', '']);
    } else if (parent === LOG || parent === SKIPPED) {
      roles[depth] = SKIPPED;
      if (meaning === 'date') this.checkLogDate();
      else if (meaning === 'global' || meaning === 'classifier') this.oddities.push(['lateDeclarations', '']);
    } else if (meaning === 'string' || isAttributeType(meaning)) {
      roles[depth] = ATTRIBUTE;
      this.attribute(meaning, parent);
    } else if (meaning === 'values' && parent === ATTRIBUTE) {
      roles[depth] = ATTRIBUTE;
      if (this.settings.withDetails) this.tree.enterValues();
    } else roles[depth] = SKIPPED;
  }

  protected close(tagEnd: number): void {
    const role = this.roles[this.depth];
    if (role === ATTRIBUTE) {
      if (this.settings.withDetails) this.tree.leave();
    } else if (role === EVENT) this.endEvent();
    else if (role === TRACE) this.endTrace();
    if (this.depth !== 1) return;
    this.boundary = tagEnd;
    if (this.oddities.length === 0) return;
    for (const [kind, example] of this.oddities) note(this.seen, kind, example);
    this.oddities = [];
  }

  protected override describeLeaf(name: number): number {
    // A log's own attributes can have thousands of keys, which would crowd out the shapes of its traces.
    const parent = this.roles[this.depth - 1];
    if (parent !== EVENT && parent !== TRACE) return -1;
    const type = this.meaning(name);
    if (this.settings.withDetails || !isAttributeType(type) || this.keys.length > 24) return -1;
    this.findKeyAndValue();
    if (this.valueAt !== this.attributeCount - 1) return -1;
    let memo = type === 'date' ? IS_DATE : 0;
    for (let slot = 0; slot < this.keys.length; slot++) if (this.hasKey(slot)) memo |= 1 << slot;
    return memo;
  }

  /** The memo has a bit for each of `keys` that the attribute's key equals. */
  protected override leaf(memo: number, valueStart: number, valueEnd: number): boolean {
    const parent = this.roles[this.depth - 1];
    if (parent !== EVENT && parent !== TRACE) return false;
    if (memo === 0) return true;
    const timeSlot = this.lifecycleSlot + 1;
    const isTime = parent === EVENT && (memo & (1 << timeSlot)) !== 0;
    if (isTime || memo & IS_DATE) {
      const time = this.dates[0].readBytes(this.bytes, valueStart, valueEnd);
      if (Number.isNaN(time)) return false;
      if (isTime) this.time = time;
    }
    if (parent === EVENT) {
      for (let slot = 0; slot < timeSlot; slot++)
        if (memo & (1 << slot)) this.found[slot] = this.sharedValue(valueStart, valueEnd);
    } else if (memo & (2 << timeSlot)) this.caseId = this.bytes.toString('utf8', valueStart, valueEnd);
    return true;
  }

  private attribute(type: AttributeType, parent: number): void {
    this.findKeyAndValue();
    const timeSlot = this.lifecycleSlot + 1;
    const hasValue = this.valueAt >= 0;
    let isTime = false;
    if (parent === EVENT && hasValue) {
      for (let slot = 0; slot < timeSlot; slot++) if (this.hasKey(slot)) this.found[slot] = this.valueText();
      isTime = this.hasKey(timeSlot);
    } else if (parent === TRACE && hasValue && this.hasKey(timeSlot + 1)) this.caseId = this.valueText();

    const time = isTime || type === 'date' ? this.date() : NaN;
    if (isTime) this.time = time;
    if (!this.settings.withDetails) return;
    const key = this.keyText();
    let attribute: Attribute | undefined;
    if (!Number.isNaN(time)) attribute = { key, type: 'date', value: time };
    else {
      const text = this.valueText();
      attribute = xesAttribute(type, key, text, this.dates) ?? { key, type: 'string', value: text };
    }
    this.tree.enter(attribute, parent === EVENT ? this.eventAttributes : this.caseAttributes);
  }

  private hasKey(slot: number): boolean {
    const { keyAt, bytes } = this;
    if (keyAt < 0) return false;
    if (this.valueEscaped[keyAt]) return this.keyText() === this.keys[slot];
    const key = this.keyBytes[slot];
    const start = this.valueStarts[keyAt];
    if (this.valueEnds[keyAt] - start !== key.length) return false;
    for (let at = 0; at < key.length; at++) if (bytes[start + at] !== key[at]) return false;
    return true;
  }

  /** A value with no escapes, decoded once however often it comes. */
  private sharedValue(start: number, end: number): string {
    const number = this.values.intern(this.view, start, end);
    if (number === this.valueTexts.length) this.valueTexts.push(this.bytes.toString('utf8', start, end));
    return this.valueTexts[number];
  }

  private date(): number {
    const { valueAt } = this;
    let time =
      valueAt < 0
        ? NaN
        : this.dates[0].readBytes(this.bytes, this.valueStarts[valueAt], this.valueEnds[valueAt]);
    if (!Number.isNaN(time)) return time;
    const text = this.valueText();
    if (!Number.isNaN((time = readXesDate(text, this.dates)))) return time;
    if (!this.settings.keepUnreadableDates)
      throw new ScanError(unreadableDate(text, this.keyText()), this.tagStart);
    this.oddities.push(['unreadableDates', text]);
    return NaN;
  }

  /** A date that describes the whole log bears on no result, so it is only noted. */
  private checkLogDate(): void {
    this.findKeyAndValue();
    const text = this.valueText();
    if (Number.isNaN(readXesDate(text, xesDateReaders(this.settings.dates))))
      this.oddities.push(['unreadableDates', text]);
  }

  private endEvent(): void {
    const { found, defaults, lifecycleSlot, settings } = this;
    if (settings.onlyComplete && !isComplete(found[lifecycleSlot] ?? defaults[lifecycleSlot])) return;
    let activity = found[0] ?? defaults[0] ?? UNNAMED_EVENT;
    if (found[0] === undefined) this.oddities.push(['unnamedEvents', activity]);
    for (let slot = 1; slot < lifecycleSlot; slot++) activity += `+${found[slot] ?? defaults[slot] ?? ''}`;
    this.eventCount++;
    if (!settings.withDetails) return this.builder.addEvent(activity, this.time);
    const used = [
      lifecycleSlot === 1 ? this.keys[0] : null,
      Number.isNaN(this.time) ? null : settings.timeKey,
    ];
    this.builder.addEvent(
      activity,
      this.time,
      otherAttributes(this.eventAttributes, settings.filledIn.event, used),
    );
  }

  private endTrace(): void {
    const { settings } = this;
    if (this.caseId === undefined) this.oddities.push(['unnamedCases', '']);
    const attributes = settings.withDetails
      ? otherAttributes(this.caseAttributes, settings.filledIn.trace, [settings.caseKey])
      : undefined;
    this.builder.endCase(this.caseId ?? UNNAMED_CASE, attributes);
    this.seen.cases++;
    this.seen.events += this.eventCount;
  }
}

/** An event that states no transition is a completion. */
export function isComplete(transition: string | undefined): boolean {
  return !transition || transition === 'complete' || transition.trim().toLowerCase() === 'complete';
}

/**
 * Adds the declared defaults, and leaves out what became the id, activity or time. A default date is never
 * filled in: tools write 1970 there, and it would pass for a real time.
 */
function otherAttributes(own: Attribute[], globals: Attribute[], used: (string | null)[]): Attribute[] {
  for (const global of globals)
    if (global.type !== 'date' && !own.some(({ key }) => key === global.key)) own.push(global);
  return own.filter(({ key, children }) => children || !used.includes(key));
}
