import type { AlignedCases } from '../conformance/aligned-cases.js';
import { fitnessOf, type Legend, worstCost } from '../conformance/decode-alignment.js';
import { outcomeAt } from '../conformance/outcome-table.js';
import { LOG_MOVE } from '../conformance/search/searcher.js';
import { listAt } from '../conformance/slices.js';
import { defused } from '../input/formula-guard.js';
import { dotString } from '../petri/formats/dot/format-dot.js';
import type { PetriNet } from '../petri/petri-net.js';
import { graphBuilder } from './build-graphs.js';
import { gBlock, gLabel } from './g-format.js';
import type { SaveReport } from './save.js';

export const CSV_HEADER = 'trace_id;status;cost;fitness;alignment';
export const CSV_IN_FOLDER = 'alignments.csv';

export const csvHeader = (perCase: boolean): string => `${CSV_HEADER}${perCase ? ';file' : ''}\n`;

export interface Formatting {
  format: 'g' | 'dot';
  withCsv: boolean;
  nets: PetriNet[];
  legend: Legend;
}

/** Consecutive cases as text. */
export interface FormattedCases {
  caseIds: string[];
  unfinished: SaveReport['unfinished'];
  /** The graphs end to end, and where each ends. */
  graphs: Uint8Array;
  ends: number[];
  /** CSV rows without their line breaks. */
  rows: string[];
}

export function* formatCases(
  formatting: Formatting,
  chunks: Iterable<AlignedCases>,
): Generator<FormattedCases> {
  const edgesOf = graphBuilder(formatting.nets);
  for (const chunk of chunks) yield formatChunk(formatting, edgesOf, chunk);
}

function formatChunk(
  { format, withCsv, nets, legend }: Formatting,
  edgesOf: ReturnType<typeof graphBuilder>,
  { caseIds, variants, traces, outcomes }: AlignedCases,
): FormattedCases {
  const names = legend.activities.map(format === 'g' ? gLabel : dotString);
  const events = legend.activities.map(inAlignment);
  const modelMoves = nets.map(({ transitions }) =>
    transitions.map(({ id, label }) =>
      label === null ? `[M-INVI]${inAlignment(id)}` : `[M-REAL]${inAlignment(label)}`,
    ),
  );
  const formatVariant = (variant: number) => {
    const trace = listAt(traces, variant);
    const outcome = outcomeAt(outcomes, variant);
    const { status, cost, moves, model } = outcome;
    const graph = Buffer.from((format === 'g' ? gBlock : dotBody)(names, trace, edgesOf(outcome), status));
    if (!withCsv || status !== 'optimal') return { status, graph, cells: `${status};;;` };
    const steps: string[] = [];
    for (let at = 0, position = 0; at < moves.length; at++) {
      if (moves[at] === LOG_MOVE) steps.push(`[L]${events[trace[position++]]}`);
      else
        steps.push(
          moves[at] % 2 === 0 ? `[L/M]${events[trace[position++]]}` : modelMoves[model][moves[at] >> 1],
        );
    }
    const fitness = fitnessOf(cost, worstCost(legend, trace));
    return { status, graph, cells: `${status};${cost};${fitness};${csvCell(steps.join('|'))}` };
  };

  const known = new Map<number, ReturnType<typeof formatVariant>>();
  const pieces: Buffer[] = [];
  const rows: string[] = [];
  const unfinished: SaveReport['unfinished'] = [];
  let end = 0;
  const ends = caseIds.map((caseId, index) => {
    if (!known.has(variants[index])) known.set(variants[index], formatVariant(variants[index]));
    const { status, graph, cells } = known.get(variants[index])!;
    if (status === 'timeout' || status === 'limit') unfinished.push({ caseId, status });
    if (withCsv) rows.push(`${csvCell(caseId)};${cells}`);
    for (const piece of format === 'dot' ? [Buffer.from(`digraph ${dotString(caseId)} `), graph] : [graph]) {
      pieces.push(piece);
      end += piece.length;
    }
    return end;
  });
  return { caseIds, unfinished, graphs: Buffer.concat(pieces), ends, rows };
}

/** `files` has the name of each row's file, where the graphs have a file each. */
export function csvRows(rows: string[], files?: string[]): string {
  return rows.map((row, at) => (files ? `${row};${csvCell(files[at])}\n` : `${row}\n`)).join('');
}

function csvCell(text: string): string {
  const safe = defused(text);
  return /[;"\r\n]|^\s|\s$/.test(safe) ? `"${safe.replaceAll('"', '""')}"` : safe;
}

function inAlignment(name: string): string {
  return name.replace(/[\\|]/g, '\\$&');
}

function dotBody(labels: string[], trace: Int32Array, edges: ArrayLike<number>, status: string): string {
  let text = '{\n  rankdir=LR;\n  node [shape=box];\n';
  if (status !== 'optimal') text += `  label="not aligned: ${status}";\n`;
  for (let at = 0; at < trace.length; at++) text += `  ${at + 1} [label=${labels[trace[at]]}];\n`;
  for (let at = 0; at < edges.length; at += 2) text += `  ${edges[at]} -> ${edges[at + 1]};\n`;
  return `${text}}\n`;
}
