// The organisational perspective. One pass over the log counts the links between resources (links.ts) and who does
// what; similar tasks and roles come from that table (profiles.ts). Memory follows the number of linked pairs.
import { printAs } from '../../engine/printing.js';
import { onWorker } from '../../engine/run-tasks.js';
import { graphOf } from '../../graph/generators.js';
import type { Graph } from '../../graph/graph.js';
import { checkOptions, COUNT, FRACTION } from '../../input/check-options.js';
import { quoted } from '../../input/input-error.js';
import { EventLog } from '../../log/event-log.js';
import { simplified } from '../../log/tables/column-names.js';
import { findAttribute, listAttributes, survey, type AttributeName, type Survey } from '../attributes.js';
import { announce, Perspective } from '../perspective.js';
import { countLinks, joinLinkCounts, keepLinked, keepWorkedOn, NETWORK_KINDS } from './links.js';
import type { LinkCounts, NetworkKind } from './links.js';
import { findRoles, similarPairs, type ResourceTable, type Role } from './profiles.js';

export interface SocialNetworkOptions {
  /** The default is 'handover'. */
  kind?: NetworkKind;
  /** The attribute that says who did an event. By default it is found from the usual names. */
  resource?: string;
  /** For 'similarTasks': the least correlation that makes an edge. The default is 0.5. */
  minSimilarity?: number;
  /** How alike the people who do two activities must be for these to share a role. The default is 0.65. */
  roleThreshold?: number;
  /** Leaves the notices in `notices` without printing them. */
  quiet?: boolean;
}

export interface SocialEdge {
  from: string;
  to: string;
  /** Handovers, subcontracted events, cases in common, or activities in common. */
  count: number;
  /** For 'similarTasks' only: from -1 to 1. */
  similarity?: number;
}

/** An edge; or some resources, some activities, or both. */
export type PeopleSelection =
  | { from: string; to: string }
  | { resources?: string | readonly string[]; activities?: string | readonly string[] };

const PERSON_NAMES = (
  'orgresource resource resourceid resourcename originator performer performedby user userid username employee ' +
  'employeeid agent actor operator worker assignee bearbeiter ressource recurso risorsa'
).split(' ');
const GROUP_NAMES = ['orggroup', 'orgrole'];
/** Every pair of them is compared. */
const MAX_COMPARED = 3000;

export class SocialNetwork extends Perspective {
  readonly kind: NetworkKind;
  /** If not, each pair is listed once, with `from` before `to` by name. */
  readonly directed: boolean;
  /** Sorted by name. */
  readonly resources: string[];
  /** Sorted by `from`, then `to`. */
  readonly edges: SocialEdge[];
  /** Who does what, and how often. */
  readonly table: ResourceTable;
  /** The largest first. Each activity that has a resource is in one. */
  readonly roles: Role[];
  /** @internal */
  readonly attribute: AttributeName;
  /** @internal */
  readonly options: SocialNetworkOptions;

  /** @internal */
  constructor(
    log: EventLog,
    notices: string[],
    found: Pick<SocialNetwork, 'edges' | 'table' | 'roles' | 'attribute' | 'options'>,
  ) {
    super(log, notices);
    this.kind = found.options.kind ?? 'handover';
    this.directed = this.kind === 'handover' || this.kind === 'subcontracting';
    this.resources = found.table.resources;
    ({ edges: this.edges, table: this.table, roles: this.roles } = found);
    ({ attribute: this.attribute, options: this.options } = found);
  }

  /** Each edge's count or similarity, with rows and columns in the order of `resources`, and 0 for no edge. */
  matrix(): number[][] {
    const position = new Map(this.resources.map((name, at) => [name, at]));
    const rows = this.resources.map(() => this.resources.map(() => 0));
    for (const { from, to, count, similarity = count } of this.edges) {
      rows[position.get(from)!][position.get(to)!] = similarity;
      if (!this.directed) rows[position.get(to)!][position.get(from)!] = similarity;
    }
    return rows;
  }

  /** Every resource, and the edges with at least `minCount`. A graph has no weights and no self-loops. */
  toGraph(options: { minCount?: number; directed?: boolean } = {}): Graph {
    checkOptions('toGraph', options, { minCount: COUNT, directed: 'boolean' });
    const { minCount = 0, directed = this.directed } = options;
    const pairs = this.edges.filter(({ count }) => count >= minCount).map(({ from, to }) => [from, to]);
    const reversed = directed && !this.directed ? pairs.map((pair) => pair.toReversed()) : [];
    return graphOf(this.log.spark, [...pairs, ...reversed], { directed, vertices: this.resources });
  }

  /** The cases behind an edge, or those in which one of the resources does one of the activities. */
  cases(selection: PeopleSelection): EventLog {
    const isEdge = selection?.constructor && ('from' in selection || 'to' in selection);
    checkOptions(
      'cases',
      selection,
      isEdge ? { from: 'text', to: 'text' } : { resources: 'texts', activities: 'texts' },
    );
    const { log, attribute, kind } = this;
    const given = selection as { from?: string; to?: string; resources?: string[]; activities?: string[] };
    const resources = isEdge ? [given.from!, given.to!] : given.resources && [given.resources].flat();
    const activities = given.activities && [given.activities].flat();
    requireAmong(resources, this.resources, 'resource', 'resources');
    requireAmong(activities, this.table.activities, 'activity with a resource', 'table.activities');
    if (isEdge && !this.directed) resources!.sort();
    const blocks =
      isEdge && kind !== 'similarTasks'
        ? log.blocks.map((block) => keepLinked(block, attribute, kind, resources!))
        : log.blocks.map((block) => keepWorkedOn(block, attribute, resources, activities));
    return new EventLog(log.origin, blocks);
  }
}

printAs(
  SocialNetwork,
  ({ kind, resources, edges, roles }) =>
    `SocialNetwork (${kind}): ${resources.length} resources, ${edges.length} edges, ${roles.length} roles`,
);

/** Who hands work to whom, subcontracts to whom, works with whom, or does the same work as whom. */
export async function socialNetwork(
  log: EventLog,
  options: SocialNetworkOptions = {},
): Promise<SocialNetwork> {
  checkOptions('socialNetwork', options, {
    kind: NETWORK_KINDS,
    resource: 'text',
    minSimilarity: { min: -1, max: 1 },
    roleThreshold: FRACTION,
    quiet: 'boolean',
  });
  const { kind = 'handover', minSimilarity = 0.5, roleThreshold = 0.65 } = options;
  const known = await survey(log);
  const sc = log.blocks.context;
  const attribute =
    options.resource === undefined
      ? usualResource(known)
      : findAttribute(known, options.resource, 'socialNetwork');
  const counts = joinLinkCounts(
    await sc.runJob(log.blocks, (blocks) => countLinks(blocks, attribute, kind), { name: 'social network' }),
  );
  const table = tableOf(counts);
  if (kind === 'similarTasks' && table.resources.length > MAX_COMPARED)
    throw new RangeError(
      `socialNetwork compares the tasks of at most ${MAX_COMPARED} resources, and ${quoted(attribute.name)} has ` +
        `${table.resources.length}. Filter the log first, or name their groups with { resource }.`,
    );
  const [roles, similar] = await onWorker(
    sc,
    'roles',
    table,
    (given) =>
      [
        findRoles(given, roleThreshold),
        kind === 'similarTasks' ? similarPairs(given, minSimilarity) : undefined,
      ] as const,
  );

  const notices: string[] = [];
  if (options.resource === undefined && !simplified(attribute.name).includes('resource'))
    notices.push(
      `The resources are taken from ${quoted(attribute.name)}. Name another attribute with { resource }.`,
    );
  if (counts.anonymousEvents > 0)
    notices.push(
      `Events with no ${quoted(attribute.name)}: ${counts.anonymousEvents}. No work is handed to, from or across them.`,
    );
  if (known.hasStarts && kind !== 'workingTogether')
    notices.push('Start and complete events each count. To count them as one, pass log.activityInstances().');
  announce('socialNetwork', notices, options.quiet);
  return new SocialNetwork(log, notices, {
    edges: similar ?? counts.links,
    table,
    roles,
    attribute,
    options: { ...options },
  });
}

function usualResource({ attributes }: Survey): AttributeName {
  for (const usual of [...PERSON_NAMES, ...GROUP_NAMES]) {
    const found = attributes.find(({ key, ofCase }) => !ofCase && simplified(key) === usual);
    if (found) return found;
  }
  throw new Error(
    "socialNetwork: no attribute of the log's events is known to say who did them. " +
      `Name it, as in { resource: 'clerk' }. ${listAttributes(attributes)}`,
  );
}

function tableOf({ work }: LinkCounts): ResourceTable {
  const resources = [...new Set(work.map(({ from }) => from))];
  const activities = [...new Set(work.map(({ to }) => to))].sort();
  const [row, column] = [resources, activities].map((names) => new Map(names.map((name, at) => [name, at])));
  const counts = resources.map(() => activities.map(() => 0));
  for (const { from, to, count } of work) counts[row.get(from)!][column.get(to)!] = count;
  return { resources, activities, counts };
}

function requireAmong(names: string[] | undefined, known: string[], what: string, list: string): void {
  for (const name of names ?? [])
    if (!known.includes(name))
      throw new RangeError(`The network has no ${what} ${quoted(String(name))}. See its ${list}.`);
}
