// Small logs written as text, and larger ones with guards planted in them.
import { logOf, parseNet } from 'flintlab';
import { seededRandom } from '#src/engine/random.js';

/** `'a/Ann@3-5'` is the activity a, done by Ann from 3 ms to 5 ms. All but the activity may be left out. */
export function event(text) {
  const [, activity, who, start, end, lifecycle] =
    /^(\w+)(?:\/(\w+))?(?:@(\d+)(?:-(\d+))?)?(?::(\w+))?$/.exec(text);
  return {
    activity,
    timestamp: start && new Date(+start),
    end: end && new Date(+end),
    attributes: { 'org:resource': who, 'lifecycle:transition': lifecycle },
  };
}

export const written = (spark, ...cases) =>
  logOf(
    spark,
    cases.map((text) => text.split(' ').filter(Boolean).map(event)),
  );

export const idsOf = async (log) => (await log.caseDurations()).map(({ caseId }) => caseId).join(' ');

/** A claim is checked or not, by its amount; then paid or refused, by its kind; then filed or shredded, by a coin. */
export const claims = parseNet(`
  open: start > p; check: p > q; tau: p > q; assess: q > r
  pay: r > s; refuse: r > s; file: s > end; shred: s > end`);

export function claimCases(count, seed = 1) {
  const random = seededRandom(seed);
  const pick = (values) => values[Math.floor(random() * values.length)];
  return Array.from({ length: count }, (_, number) => {
    const [amount, kind] = [
      10 * Math.ceil(random() * 100),
      pick(['car', 'fire', 'flood', 'theft', 'travel']),
    ];
    const clerk = () => ({ 'org:resource': `clerk ${Math.floor(random() * 200)}` });
    const last = pick(['file', 'shred']);
    return {
      attributes: { reference: `R${number}`, region: pick(['north', 'south', 'east']) },
      events: [
        { activity: 'open', attributes: { amount, luck: random(), ...clerk() } },
        ...(amount > 500 ? [{ activity: 'check', attributes: clerk() }] : []),
        { activity: 'assess', attributes: { kind, ...clerk() } },
        { activity: kind === 'car' || kind === 'fire' ? 'pay' : 'refuse', attributes: clerk() },
        // It tells the choice exactly, but only once that has been made.
        { activity: last, attributes: { outcome: last } },
      ],
    };
  });
}

export const guardsOf = ({ decisions }) =>
  Object.fromEntries(
    decisions.flatMap(({ branches }) =>
      branches.flatMap(({ name, guard }) => (guard ? [[name, guard]] : [])),
    ),
  );
