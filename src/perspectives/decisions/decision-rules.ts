// Decision mining: Rozinat and van der Aalst, "Decision Mining in ProM" (2006), on alignments as in de Leoni and van
// der Aalst, "Data-Aware Process Mining" (2013).
//
// A place with several transitions after it is a choice. Each time a case passes it is an example: what was known
// then, and which way it went (observations.ts). Each choice's examples go to one worker, which learns a small tree
// from most of the cases and tries it on the rest (learn-tree.ts). A guard is claimed only if it holds there.
import type { AlignmentResult } from '../../conformance/alignment-result.js';
import { printAs, withHidden } from '../../engine/printing.js';
import { checkOptions } from '../../input/check-options.js';
import type { EventLog } from '../../log/event-log.js';
import { LIFECYCLE_KEY } from '../../log/lifecycle.js';
import { simplified } from '../../log/tables/column-names.js';
import type { IndexedNet } from '../../petri/indexed-net.js';
import type { PetriNet } from '../../petri/petri-net.js';
import { markedCases } from '../activity-log.js';
import { alignedLog, type AlignedBlock, type AlignedLog } from '../aligned-log.js';
import { findAttribute, survey, type AttributeName } from '../attributes.js';
import { announce, Perspective } from '../perspective.js';
import { leafFor, leavesOf, type DecisionTree } from './decision-tree.js';
import { learnDecision, type Learnt } from './learn-tree.js';
import {
  decisionPoints,
  observe,
  type DecisionPoint,
  type ObservationSettings,
  type Observations,
} from './observations.js';

export interface DecisionOptions {
  /** The attributes that a rule may use. By default: all but dates, the lifecycle, and numbers of rows and variants. */
  attributes?: string | readonly string[];
  /** Attributes that it may not use, such as one of the case that was filled in afterwards. */
  ignore?: string | readonly string[];
  /** The most tests on the way to a leaf. The default is 3. */
  maxDepth?: number;
  /** The fewest choices that a leaf is learnt from. The default is 5. */
  minSupport?: number;
  /** The share of the cases that the trees are tried on, and not learnt from. The default is 0.3. */
  heldOut?: number;
  /** Decides which cases those are. */
  seed?: number;
  /** Leaves the notices in `notices` without printing them. */
  quiet?: boolean;
}

export interface DecisionBranch {
  transition: string;
  /** Its activity, or for a silent transition what can come next. */
  name: string;
  count: number;
  /** When the tree predicts it, or null if it never does. */
  guard: string | null;
}

/** One leaf of a tree. */
export interface DecisionRule {
  condition: string;
  /** A position in the decision's branches. */
  branch: number;
  /** How many choices meet the condition, and the share of them that took the branch. */
  support: number;
  confidence: number;
}

export interface Decision {
  /** The ids of the places in which the choice is made. Usually there is one. */
  places: string[];
  branches: DecisionBranch[];
  /** How often the choice was seen to be made. */
  support: number;
  /** Null, with no rules, if nothing that was known predicts the choice. */
  tree: DecisionTree | null;
  rules: DecisionRule[];
  /** How many of the choices were held out, and the share of them that is predicted rightly. */
  heldOut: number;
  accuracy: number | null;
  /** The same share for always guessing the commonest branch. */
  baseline: number | null;
}

/** The choices in a place: all, or those that took a transition, that met a rule, or that went against the tree. */
export interface DecisionSelection {
  place: string;
  transition?: string;
  /** A position in the decision's rules. */
  rule?: number;
  exceptions?: boolean;
}

/** These tell where a row stands in the file, or what its whole case looks like. */
const BOOKKEEPING =
  /^(c0|order|index|unnamed0|eventid|conceptinstance|activityinstance(id)?|variant(index)?)$/;

export class DecisionRules extends Perspective {
  declare readonly net: PetriNet;
  /** The attributes that were tried. */
  readonly attributes: string[];
  /** One for each choice in the net. */
  readonly decisions: Decision[];
  /** @internal */
  declare readonly aligned: AlignedLog;
  /** @internal */
  declare readonly settings: ObservationSettings;

  /** @internal */
  constructor(aligned: AlignedLog, notices: string[], settings: ObservationSettings, decisions: Decision[]) {
    super(aligned.log, notices);
    withHidden(this, { aligned, settings, net: aligned.net });
    [this.attributes, this.decisions] = [settings.attributes.map(({ name }) => name), decisions];
  }

  /** The cases that made such a choice. */
  cases(selection: DecisionSelection): EventLog {
    checkOptions('cases', selection, {
      place: 'text',
      transition: 'text',
      rule: 'any',
      exceptions: 'boolean',
    });
    const { place, transition, rule, exceptions = false } = selection;
    const point = this.decisions.findIndex(({ places }) => places.includes(place));
    if (point < 0)
      throw new RangeError(`No choice is made in the place ${JSON.stringify(place)}. See decisions.`);
    const { branches, rules, tree } = this.decisions[point];
    const transitions = branches.map((branch) => branch.transition);
    if (!tree && (rule !== undefined || exceptions))
      throw new RangeError(`The choice in ${JSON.stringify(place)} has no rules.`);
    checkOptions(
      'cases',
      { transition, rule },
      { transition: transitions, rule: { min: 0, max: rules.length - 1, whole: true } },
    );
    const wanted = { tree, branch: transitions.indexOf(transition!), rule, exceptions };
    const settings = { ...this.settings, points: [this.settings.points[point]] };
    return markedCases(
      this.log,
      this.aligned.blocks.map((block) => markChoices(block, settings, wanted)),
    );
  }
}

printAs(DecisionRules, ({ decisions }) =>
  [
    `DecisionRules: ${decisions.filter(({ tree }) => tree).length} of ${decisions.length} choices have rules`,
    ...decisions.flatMap(({ branches }) =>
      branches.flatMap(({ name, guard }) => (guard ? [`  ${name}: ${guard}`] : [])),
    ),
  ].join('\n'),
);

/** For each choice in the net, the rules by which cases go one way or another, if there are any. */
export function decisionRules(
  log: EventLog,
  net: PetriNet,
  options?: DecisionOptions,
): Promise<DecisionRules>;
/** The same from alignments that are already there. Their events are taken as they are. */
export function decisionRules(alignments: AlignmentResult, options?: DecisionOptions): Promise<DecisionRules>;
export async function decisionRules(
  source: EventLog | AlignmentResult,
  second?: PetriNet | DecisionOptions,
  third?: DecisionOptions,
): Promise<DecisionRules> {
  const options = ((source as AlignmentResult)?.nets ? (second as DecisionOptions) : third) ?? {};
  checkOptions('decisionRules', options, {
    attributes: 'texts',
    ignore: 'texts',
    maxDepth: { min: 1, max: 10, whole: true },
    minSupport: { min: 1, whole: true },
    heldOut: { min: 0.05, max: 0.95 },
    seed: { min: -(2 ** 31), max: 2 ** 31, whole: true },
    quiet: 'boolean',
  });
  const { maxDepth = 3, minSupport = 5, heldOut = 0.3, seed = 1 } = options;
  const aligned = await alignedLog('decisionRules', source, second as PetriNet);
  const attributes = await usableAttributes(aligned.log, options);
  const points = decisionPoints(aligned.indexed);
  const settings = { points, transitions: aligned.indexed.labels.length, attributes, heldOut, seed };
  const treeSettings = { names: attributes.map(({ name }) => name), maxDepth, minSupport };

  const learnt = await aligned.blocks
    .flatMap((block) => [...observe(block, settings).entries()])
    .groupByKey()
    .map(([point, parts]): [number, Learnt] => [
      point,
      learnDecision(parts, points[point].transitions.length, treeSettings),
    ])
    .collect();
  const byPoint = new Map(learnt);
  const decisions = points.map((point, at) =>
    decisionOf(
      aligned.indexed,
      point,
      byPoint.get(at) ?? learnDecision([], point.transitions.length, treeSettings),
    ),
  );

  const notices = [...aligned.notices];
  if (attributes.length === 0) notices.push('The log has no attributes that a rule could use.');
  return new DecisionRules(aligned, announce('decisionRules', notices, options.quiet), settings, decisions);
}

async function usableAttributes(log: EventLog, options: DecisionOptions): Promise<AttributeName[]> {
  const known = await survey(log);
  const named = (names: DecisionOptions['ignore'] = []) =>
    [names].flat().map((name) => findAttribute(known, name, 'decisionRules'));
  const isUsual = ({ key, isDate }: AttributeName): boolean =>
    !isDate && key !== (log.reading.lifecycle ?? LIFECYCLE_KEY) && !BOOKKEEPING.test(simplified(key));
  const ignored = named(options.ignore);
  const chosen =
    options.attributes === undefined ? known.attributes.filter(isUsual) : named(options.attributes);
  return [...new Set(chosen)].filter((attribute) => !ignored.includes(attribute));
}

function decisionOf(net: IndexedNet, point: DecisionPoint, { counts, tree, ...scores }: Learnt): Decision {
  const sum = (some: number[]): number => some.reduce((total, count) => total + count, 0);
  const rules = (tree ? leavesOf(tree) : []).map(({ leaf, conditions }) => ({
    condition: conditions
      .map((each) => (conditions.length > 1 && each.endsWith(' or missing') ? `(${each})` : each))
      .join(' and '),
    branch: leaf.branch,
    support: sum(leaf.counts),
    confidence: leaf.counts[leaf.branch] / sum(leaf.counts),
  }));
  const branches = point.transitions.map((transition, branch) => {
    const conditions = rules.filter((rule) => rule.branch === branch).map(({ condition }) => condition);
    return {
      transition: net.transitionIds[transition],
      name: net.labels[transition] ?? `on to ${nextSteps(net, transition)}`,
      count: counts[branch],
      guard: conditions.length > 1 ? `(${conditions.join(') or (')})` : (conditions[0] ?? null),
    };
  });
  return {
    places: point.places.map((place) => net.placeIds[place]),
    branches,
    support: sum(counts),
    tree,
    rules,
    ...scores,
  };
}

/** The nearest activities after a silent transition. */
function nextSteps({ outputs, consumers, labels, final }: IndexedNet, silent: number): string {
  const [reached, names] = [new Set([silent]), new Set<string>()];
  for (const transition of reached) {
    if (labels[transition] !== null) names.add(labels[transition]);
    else
      for (const place of outputs[transition].places) {
        if (final![place] > 0) names.add('the end');
        for (const next of consumers[place]) reached.add(next);
      }
  }
  return [...names].slice(0, 3).join(', ') + (names.size > 3 ? ` or ${names.size - 3} more` : '');
}

/** @internal */
export function markChoices(
  aligned: AlignedBlock,
  settings: ObservationSettings,
  {
    tree,
    branch,
    rule,
    exceptions,
  }: { tree: DecisionTree | null; branch: number; rule?: number; exceptions: boolean },
): Uint8Array {
  const [{ cases, branches, known }]: Observations[] = observe(aligned, settings);
  const byName = new Map(settings.attributes.map(({ name }, at) => [name, known[at]]));
  const leaves = tree ? leavesOf(tree).map(({ leaf }) => leaf) : [];
  const mask = new Uint8Array(aligned.flows.length);
  branches.forEach((taken, row) => {
    const leaf =
      tree && leafFor(tree, (name) => byName.get(name)?.values[byName.get(name)!.codes[row]] ?? null);
    const isWanted = (branch < 0 || taken === branch) && (rule === undefined || leaf === leaves[rule]);
    if (isWanted && !(exceptions && leaf!.branch === taken)) mask[cases[row]] = 1;
  });
  return mask;
}
