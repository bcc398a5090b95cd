import { range } from 'd3';
import type { Adjacency } from '../../src/graph/adjacency.js';
import { Graph } from '../../src/graph/graph.js';
import type { MeshData, MeshSelection } from '../../widgets/views/mesh.js';
import { presenter, requireOneOf, requireWithin, type AnyPresenter } from '../display/presenter.js';
import type { ViewOf } from '../display/view-of.js';
import type { Widget } from '../display/widget.js';

/** A mesh from `meshGraph` is coloured by partition. */
export const meshView: ViewOf<Graph, Widget<MeshSelection>, { partitions?: number }> = (
  value,
  { partitions, ...selection },
) => value instanceof Graph && value.side !== undefined && [meshPresenter(value, partitions), selection];

const partitioners = ['best', 'worst', 'hash', 'locality'] as const;
const mostCells = 32;

function meshPresenter(graph: Graph, partitions = 16): AnyPresenter {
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
      const { offsets, targets } = graph.adjacency as Adjacency;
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
