import { readFileSync } from 'node:fs';
import { drawPicture } from '#kernel-ext/display/bundle.js';
import { loadLayout } from '#widgets/views/parts/graphviz.js';
import { expect, it } from 'vitest';

await loadLayout();

// Views as notebooks store them. Never change a line of that file: users' notebooks hold the like of it.
const saved = readFileSync(new URL('saved-views.v1.jsonl', import.meta.url), 'utf8')
  .trim()
  .split('\n')
  .map((line) => JSON.parse(line));

const words = {
  'petri-net': '6 places, 5 transitions, 14 arcs',
  footprint: '2 cells of 25 differ',
  'alpha-stepper': 'step 8 of 8',
  'event-log': '11 cases, 42 events, 5 variants',
  'process-map': '5 of 5 activities',
  'process-tree': 'Process tree of 5 activities',
  reachability: '6 markings',
  alignments: 'Alignments of 11 cases',
  'instance-graph': 'case 10: 3 nodes, 2 edges',
  hadi: 'HADI: 2 runs',
  mesh: '48 of 112 edges',
  jobs: 'done',
  table: '<svg',
  chart: 'measured',
};

it.each(saved)('still draws a $kind saved by version 1', ({ kind, data, selection }) => {
  const svg = drawPicture(kind, JSON.parse(data), selection);
  expect(svg).toContain(words[kind]);
  expect(svg).not.toMatch(/NaN|undefined/);
});

it('says when a view comes from a newer release', () => {
  expect(() => drawPicture('constructor', {}, {})).toThrow('comes from a newer flintlab');
});
