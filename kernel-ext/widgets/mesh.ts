import { range } from 'd3';
import type { Graph } from '../../src/graph/graph.js';
import type { MeshData } from '../../widgets/views/mesh.js';
import type { MeshSelection } from '../../widgets/views/selections.js';
import { presenter, requireOneOf, requireWithin, type AnyPresenter } from '../display/presenter.js';

const partitioners = ['best', 'worst', 'hash', 'locality'] as const;
const mostCells = 32;

export function meshPresenter(graph: Graph, partitions = 16): AnyPresenter {
  const side = graph.side!;
  // Blocks of four keep the pattern of the worst placement, which repeats every four vertices.
  const sample = (cell: number) =>
    Math.min(4 * Math.floor(((cell - (cell % 4)) * side) / mostCells / 4), side - 4) + (cell % 4);
  const shown = side <= mostCells ? range(side) : range(mostCells).map(sample);
  return presenter<MeshData, MeshSelection>({
    kind: 'mesh',
    selection: { partitioner: 'best', partition: null },
    dependsOn: ['partitioner'],
    async load({ partitioner }) {
      const partitionOf = await graph.placement(partitioner, partitions);
      const [vertices, cut] = [0, 1].map(() => new Array<number>(partitions).fill(0));
      const { offsets, targets } = graph.adjacency;
      partitionOf.forEach((partition, vertex) => {
        vertices[partition]++;
        for (let at = offsets[vertex]; at < offsets[vertex + 1]; at++)
          cut[partition] += Number(partitionOf[targets[at]] !== partition);
      });
      const cells = shown.map((row) => shown.map((column) => partitionOf[row * side + column]));
      return {
        side,
        partitioners: [...partitioners],
        partitioner,
        cells,
        edges: graph.edgeCount,
        vertices,
        cut,
      };
    },
    check({ partitioner, partition }) {
      requireOneOf('partitioner', partitioner, partitioners);
      requireWithin('partitions', partitions, 1, 64);
      requireWithin('partition', partition, 0, partitions - 1);
    },
    describe: () => String(graph),
  });
}
