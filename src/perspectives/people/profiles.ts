// What the resource-by-activity table says: who does similar work, and which activities make up one role.
// Roles follow the idea of Burattin, Sperduti and Veluscek, "Business models enhancement through discovery of roles"
// (2013): activities belong together when the same people do them in about the same shares.

export interface ResourceTable {
  resources: string[];
  activities: string[];
  /** `counts[r][a]` is how many events of `activities[a]` were done by `resources[r]`. */
  counts: number[][];
}

export interface Role {
  activities: string[];
  /** Who does them, the busiest first. A resource may have several roles. */
  resources: { resource: string; count: number }[];
  count: number;
}

export interface SimilarPair {
  from: string;
  to: string;
  count: number;
  similarity: number;
}

const sum = (values: number[]): number => values.reduce((total, value) => total + value, 0);

/** The pairs whose rows have a Pearson correlation of at least `least`, with how many activities both do. */
export function similarPairs({ resources, counts }: ResourceTable, least: number): SimilarPair[] {
  const standardised = counts.map((row) => {
    const mean = sum(row) / row.length;
    const length = Math.sqrt(sum(row.map((count) => (count - mean) ** 2)));
    return row.map((count) => (count - mean) / length);
  });
  const pairs: SimilarPair[] = [];
  for (let a = 0; a < resources.length; a++) {
    for (let b = a + 1; b < resources.length; b++) {
      let [similarity, count] = [0, 0];
      for (let activity = 0; activity < counts[a].length; activity++) {
        similarity += standardised[a][activity] * standardised[b][activity];
        if (counts[a][activity] > 0 && counts[b][activity] > 0) count++;
      }
      // A row of equal counts has no correlation with any other. But two such rows are alike.
      if (Number.isNaN(standardised[a][0]) && Number.isNaN(standardised[b][0])) similarity = 1;
      // Rounding must not put a perfect correlation on either side of 1.
      similarity = Math.round(similarity * 1e12) / 1e12;
      if (similarity >= least) pairs.push({ from: resources[a], to: resources[b], count, similarity });
    }
  }
  return pairs;
}

interface Group {
  activities: string[];
  /** By resource. */
  counts: number[];
  total: number;
}

/** The weighted Jaccard similarity of two groups' shares of work: 1 for equal shares, 0 for no one in common. */
function overlap(a: Group, b: Group): number {
  let common = 0;
  for (let resource = 0; resource < a.counts.length; resource++)
    common += Math.min(a.counts[resource] / a.total, b.counts[resource] / b.total);
  return common / (2 - common);
}

/** Starts with a role for each activity, and merges the two most alike while their overlap is at least `least`. */
export function findRoles({ resources, activities, counts }: ResourceTable, least: number): Role[] {
  const groups = new Set<Group>();
  let candidates: { a: Group; b: Group; overlap: number }[] = [];
  const add = (names: string[], column: number[]): void => {
    const b = { activities: names, counts: column, total: sum(column) };
    for (const a of groups) {
      const candidate = { a, b, overlap: overlap(a, b) };
      if (candidate.overlap >= least - 1e-12) candidates.push(candidate);
    }
    groups.add(b);
  };
  activities.forEach((name, activity) =>
    add(
      [name],
      counts.map((row) => row[activity]),
    ),
  );
  while (candidates.length > 0) {
    const { a, b } = candidates.reduce((best, next) => (next.overlap > best.overlap ? next : best));
    groups.delete(a);
    groups.delete(b);
    candidates = candidates.filter((pair) => groups.has(pair.a) && groups.has(pair.b));
    add(
      [...a.activities, ...b.activities].sort(),
      a.counts.map((count, resource) => count + b.counts[resource]),
    );
  }
  return Array.from(groups, (group) => ({
    activities: group.activities,
    resources: resources
      .map((resource, at) => ({ resource, count: group.counts[at] }))
      .filter(({ count }) => count > 0)
      .sort((a, b) => b.count - a.count),
    count: group.total,
  })).sort((a, b) => b.count - a.count);
}
