import type { SharedAlignments } from '../conformance/alignment-result.js';
import { fitnessOf, worstCost } from '../conformance/decode-alignment.js';
import { outcomeAt } from '../conformance/outcome-table.js';
import { LOG_MOVE } from '../conformance/search/searcher.js';
import { listAt, type Lists } from '../conformance/slices.js';
import type { CaseChunk } from '../log/coded-variants.js';
import { defused } from '../input/formula-guard.js';
import { dotString } from '../petri/formats/dot/format-dot.js';
import { gBlock, gLabel } from './g-format.js';

export const CSV_HEADER = 'trace_id;status;cost;fitness;alignment';

export interface Formatting {
  format: 'g' | 'dot';
  /** By net and transition. Null if no CSV is wanted. */
  labels: (string | null)[][] | null;
}

/** Consecutive cases as text. */
export interface FormattedCases {
  caseIds: string[];
  statuses: string[];
  /** The graphs end to end, and where each ends. */
  graphs: Uint8Array;
  ends: number[];
  /** CSV rows without their line breaks. */
  rows: string[];
}

export function formatCases(
  { legend, traces, outcomes }: SharedAlignments,
  edges: Lists,
  { format, labels }: Formatting,
  { caseIds, variants }: CaseChunk,
): FormattedCases {
  const names = legend.activities.map(format === 'g' ? gLabel : dotString);
  const events = legend.activities.map(inAlignment);
  const modelMoves = labels?.map((ofNet, net) =>
    ofNet.map((label, at) =>
      label === null
        ? `[M-INVI]${inAlignment(legend.transitionIds[net][at])}`
        : `[M-REAL]${inAlignment(label)}`,
    ),
  );
  const formatVariant = (variant: number) => {
    const trace = listAt(traces, variant);
    const { status, cost, moves, model } = outcomeAt(outcomes, variant);
    const graph = Buffer.from(
      (format === 'g' ? gBlock : dotBody)(names, trace, listAt(edges, variant), status),
    );
    if (!modelMoves || status !== 'optimal') return { status, graph, cells: `${status};;;` };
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
  const [statuses, rows]: string[][] = [[], []];
  let end = 0;
  const ends = caseIds.map((caseId, index) => {
    if (!known.has(variants[index])) known.set(variants[index], formatVariant(variants[index]));
    const { status, graph, cells } = known.get(variants[index])!;
    statuses.push(status);
    if (labels) rows.push(`${csvCell(caseId)};${cells}`);
    for (const piece of format === 'dot' ? [Buffer.from(`digraph ${dotString(caseId)} `), graph] : [graph]) {
      pieces.push(piece);
      end += piece.length;
    }
    return end;
  });
  return { caseIds, statuses, graphs: Buffer.concat(pieces), ends, rows };
}

export function csvCell(text: string): string {
  const safe = defused(text);
  return /[;"\r\n]|^\s|\s$/.test(safe) ? `"${safe.replaceAll('"', '""')}"` : safe;
}

function inAlignment(name: string): string {
  return name.replace(/[\\|]/g, '\\$&');
}

function dotBody(labels: string[], trace: Int32Array, edges: Int32Array, status: string): string {
  let text = '{\n  rankdir=LR;\n  node [shape=box];\n';
  if (status !== 'optimal') text += `  label="not aligned: ${status}";\n`;
  for (let at = 0; at < trace.length; at++) text += `  ${at + 1} [label=${labels[trace[at]]}];\n`;
  for (let at = 0; at < edges.length; at += 2) text += `  ${edges[at]} -> ${edges[at + 1]};\n`;
  return `${text}}\n`;
}
