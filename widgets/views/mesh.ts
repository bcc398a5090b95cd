/** A mesh whose vertices are coloured and numbered by partition. */
import { groups } from 'd3';
import { roomOf } from './parts/canvas.js';
import { toolbar } from './parts/controls.js';
import { add, figure, group, label, paragraph, rectangle, status } from './parts/dom.js';
import { count, percent, whole } from './parts/format.js';
import { legend, swatch } from './parts/legend.js';
import { chipClass } from './theme.js';
import type { View } from './view.js';

export interface MeshSelection {
  /** How vertices are placed on partitions. */
  partitioner: 'best' | 'worst' | 'hash' | 'locality';
  /** The partition that is lit. */
  partition: number | null;
}

export interface MeshData {
  side: number;
  partitioners: string[];
  partitioner: string;
  /** Rows of partitions: of every vertex, or of evenly spaced blocks of a large mesh. */
  cells: number[][];
  edges: number;
  /** By partition: its vertices, and its edges to other partitions. */
  vertices: number[];
  cut: number[];
}

const smallestNumbered = 17;

const mesh: View<MeshData, MeshSelection> = (element, state, events) => {
  const {
    data,
    selection: { partition: lit },
  } = state;
  const cut = data.cut.reduce((total, edges) => total + edges, 0) / 2;
  paragraph(
    element,
    'headline',
    `Mesh of side ${whole(data.side)}, ${data.partitioner} placement: ${whole(cut)} of ${count(data.edges, 'edge')} (${percent(cut / (data.edges || 1))}) cross partitions`,
  );
  const options = data.partitioners.map((name): [string, string] => [name, name]);
  toolbar(element, state, [
    {
      label: 'Placement',
      needsKernel: true,
      value: state.selection.partitioner,
      options,
      choose: (name) => events.select({ partitioner: name as MeshSelection['partitioner'] }),
    },
  ]);

  const size = Math.floor(
    Math.min(32, Math.min(roomOf(state).width, roomOf(state).height) / data.cells.length),
  );
  const side = size * data.cells.length;
  const sampled =
    data.cells.length < data.side
      ? `Evenly spaced blocks of 4 × 4 vertices, ${data.cells.length} of ${whole(data.side)} to a side`
      : undefined;
  const svg = group(
    figure(element, 'mesh', {
      width: side + 2,
      height: side + 2,
      caption: sampled,
      description: 'The mesh, by partition',
    }),
    1,
    1,
  );
  const cells = data.cells.flatMap((row, y) => row.map((partition, x) => ({ partition, x, y })));
  const light = (partition: number) => events.select({ partition: partition === lit ? null : partition });
  for (const [partition, own] of groups(cells, (cell) => cell.partition)) {
    const region = add(svg, 'g', {
      class: lit === null || lit === partition ? undefined : 'faded',
      cursor: 'pointer',
    }).on('click', () => light(partition));
    add(region, 'path', {
      d: own.map(({ x, y }) => `M${x * size},${y * size}h${size - 1}v${size - 1}h${1 - size}z`).join(''),
      class: chipClass(partition),
    });
    // Where a number would not fit its cell, the legend and a click tell the partition.
    for (const { x, y } of size >= smallestNumbered ? own : [])
      label(region, (x + 0.5) * size - 0.5, (y + 0.5) * size - 1, String(partition), 'small middle on-chip');
  }
  rectangle(svg, -0.5, -0.5, side, side, 'grid');
  const keys = data.vertices.map((_, partition) => ({
    ...swatch('', chipClass(partition), String(partition), 'on-chip'),
    action: {
      key: String(partition),
      description: `Partition ${partition}`,
      pressed: lit === null ? undefined : lit === partition,
      run: () => light(partition),
    },
  }));
  legend(element, state.width, [{ text: 'Partition', width: 0, draw() {} }, ...keys]);
  status(
    element,
    lit === null
      ? ''
      : `Partition ${lit} has ${count(data.vertices[lit] ?? 0, 'vertex', 'vertices')} and ${count(data.cut[lit] ?? 0, 'edge')} to other partitions.`,
  );
};
export default mesh;
