/** Jobs: a line of progress for each, which opens into its stages, its tasks and its shuffles. */
import { greatest, max, sum } from 'd3';
import type { JobStatus, StageRecord } from '../../src/engine/job-record.js';
import { arrow, canvas } from './parts/canvas.js';
import { toolbar } from './parts/controls.js';
import {
  add,
  figure,
  group,
  label,
  optionalPart,
  paragraph,
  part,
  rectangle,
  round,
  tooltip,
  type Box,
} from './parts/dom.js';
import { bytes, count, duration, whole } from './parts/format.js';
import { layOut } from './parts/graph-layout.js';
import { legend, swatch } from './parts/legend.js';
import { makeScale } from './parts/scales.js';
import { shorten, widestText } from './parts/text.js';
import { chipClass } from './theme.js';
import type { Frame, View, ViewEvents } from './view.js';

export interface JobsSelection {
  /** The job that is open, by its position among the view's jobs in the order they started. */
  job: number | null;
}

export type StageData = Omit<StageRecord, 'tasks'>;
/** The worker is a position in `workers`, and the start is in milliseconds after the job's. */
export type TaskData = [
  stage: number,
  worker: number,
  partition: number,
  start: number,
  ms: number,
  failed: boolean,
];

export interface JobData {
  /** Unique in this view, also across sessions. */
  key: number;
  id: number;
  name: string;
  status: JobStatus;
  ms: number;
  error?: string;
  stages: StageData[];
  workers: string[];
  tasks: TaskData[];
  /** How many tasks there are beyond `tasks`. */
  omitted: number;
}

export interface JobsData {
  jobs: JobData[];
  /** The jobs that have no line of their own. */
  others: Record<JobStatus, number>;
  /** Under the cell that runs them, the jobs that have ended share one line until one is opened. */
  ended?: { counts: Record<JobStatus, number>; ms: number };
}

const tones = { running: 'accent', done: 'good', failed: 'warn', cancelled: 'other', waiting: 'accent' };

export function describeJob({ id, name, status, ms, stages }: JobData): string {
  const tasks = `${whole(sum(stages, (stage) => stage.tasksDone))}/${whole(sum(stages, (stage) => stage.taskCount))} tasks`;
  return `Job ${id} ${name}: ${status}, ${stages.length > 0 ? `${tasks}, ` : ''}${duration(ms)}`;
}

export function describeOthers(others: Partial<JobsData['others']>): string {
  const parts = Object.entries(others).filter(([, jobs]) => jobs > 0);
  return parts.length
    ? `${count(
        sum(parts, ([, jobs]) => jobs),
        'other job',
      )}: ${parts.map(([status, jobs]) => `${whole(jobs)} ${status}`).join(', ')}`
    : '';
}

export function describeEnded({ jobs, ended }: JobsData): string {
  const parts = Object.entries(ended!.counts).filter(([, jobs]) => jobs > 0);
  const total = sum(parts, ([, jobs]) => jobs);
  if (total <= 1)
    return jobs
      .filter(({ status }) => status !== 'running')
      .map(describeJob)
      .join('');
  const outcome =
    parts.length === 1 ? parts[0][0] : parts.map(([status, jobs]) => `${whole(jobs)} ${status}`).join(', ');
  return `${count(total, 'job')}: ${outcome}, ${duration(ended!.ms)}`;
}

const jobs: View<JobsData, JobsSelection> = (element, state, events) => {
  const { data, selection } = state;
  const open = data.jobs.find(({ key }) => key === selection.job);
  const list = part(element, 'jobs').attr('data-plain', open ? null : '');
  const folded = !!data.ended && !open;
  const [running, over] = [true, false].map((wanted) =>
    data.jobs.filter(({ status }) => (status === 'running') === wanted),
  );
  const rows = (folded ? running : data.jobs).map((job) =>
    drawRow(part(list, `job ${job.key}`), state, job, job === open, events).node(),
  );
  for (const child of [...list.node()!.children]) if (!rows.includes(child as HTMLElement)) child.remove();
  const others = folded ? { running: data.others.running } : data.others;
  paragraph(element, 'note', describeOthers(others) || (data.jobs.length ? '' : 'No jobs.'));
  const line = optionalPart(element, 'ended', folded && over.length).attr('class', 'job');
  if (folded && over.length > 0) {
    const { key } = greatest(over, ({ status, ms }) => (status === 'done' ? ms : Infinity))!;
    paragraph(line, 'note', describeEnded(data));
    toolbar(line, state, [
      {
        label: 'Details of the jobs that have ended',
        face: 'Details',
        press: () => events.select({ job: key }),
      },
    ]);
  }

  const detail = optionalPart(element, 'detail', open);
  if (!open) return;
  paragraph(detail, 'problem', open.error ?? '');
  paragraph(detail, 'note', open.stages.length ? '' : 'This job has no stages to show.');
  const panels = optionalPart(detail, 'panels', open.stages.length);
  drawStages(panels, state, open);
  drawTimeline(panels, state, open);
};
export default jobs;

function drawRow(
  row: Box,
  frame: Frame,
  job: JobData,
  open: boolean,
  events: ViewEvents<JobsSelection>,
): Box {
  row.attr('class', 'job');
  const width = Math.min(220, frame.width / 5);
  const svg = figure(row, 'progress', { width, height: 12, description: describeJob(job) }).attr(
    'role',
    'progressbar',
  );
  const shares = job.stages.length
    ? job.stages.map((stage) => (stage.status === 'done' ? 1 : stage.tasksDone / (stage.taskCount || 1)))
    : [Number(job.status === 'done')];
  svg.attr('aria-valuenow', Math.round((100 * sum(shares)) / shares.length));
  const [step, gap] = [width / shares.length, shares.length > 40 ? 0 : 2];
  shares.forEach((share, i) => {
    rectangle(svg, i * step, 1, step - gap, 10, `soft-${tones[job.status]}`).attr('rx', 2);
    rectangle(svg, i * step, 1, (step - gap) * share, 10, `solid-${tones[job.status]}`).attr('rx', 2);
  });
  paragraph(row, 'text', describeJob(job));
  toolbar(row, frame, [
    {
      label: `Details of job ${job.id}`,
      face: 'Details',
      pressed: open,
      press: () => events.select({ job: open ? null : job.key }),
    },
    job.status === 'running' && {
      label: `Cancel job ${job.id}`,
      face: 'Cancel',
      needsKernel: true,
      press: () => events.request('cancel', job.key),
    },
  ]);
  return row;
}

function drawStages(parent: Box, frame: Frame, { stages }: JobData): void {
  const texts = stages.map((stage) => [
    `${stage.tasksDone}/${stage.taskCount} tasks, ${stage.status}`,
    ...(stage.shuffleReadBytes
      ? [`reads ${bytes(stage.shuffleReadBytes)}, ${count(stage.shuffleReadRecords, 'record')}`]
      : []),
    ...(stage.shuffleWriteBytes
      ? [`writes ${bytes(stage.shuffleWriteBytes)}, ${count(stage.shuffleWriteRecords, 'record')}`]
      : []),
    ...(stage.spilledBytes ? [`spills ${bytes(stage.spilledBytes)}`] : []),
  ]);
  const size = {
    width: Math.max(
      190,
      widestText(texts.flat(), 11) + 20,
      Math.min(420, widestText(stages.map(({ name }) => name)) * 1.12 + 56),
    ),
    height: 34 + 15 * Math.max(3, max(texts, (lines) => lines.length) ?? 0),
  };
  const edges = stages
    .flatMap(({ parents }, to) =>
      parents.map((id) => ({ from: stages.findIndex((stage) => stage.id === id), to, labelWidth: 50 })),
    )
    .filter(({ from }) => from >= 0);
  const layout = layOut({ nodes: stages.map(() => size), edges, direction: 'LR', gaps: [14, 20] });
  const content = canvas(parent, frame, {
    ...layout,
    caption: 'Stages, and the shuffles between them',
    description: 'Stage graph',
    maxHeight: 320,
  });
  layout.edges.forEach((route, i) => {
    arrow(content, route);
    label(
      content,
      route.label![0],
      route.label![1],
      bytes(stages[edges[i].from].shuffleWriteBytes),
      'small middle halo',
    );
  });
  stages.forEach((stage, i) => {
    const box = group(content, layout.nodes[i][0] - size.width / 2, layout.nodes[i][1] - size.height / 2);
    rectangle(
      box,
      0,
      0,
      size.width,
      size.height,
      stage.status === 'waiting' ? 'shape hollow dashed' : 'shape',
    ).attr('rx', 5);
    rectangle(box, 8, 7, 28, 18, chipClass(i)).attr('rx', 3);
    label(box, 22, 16, String(stage.id), 'small middle on-chip');
    label(box, 42, 16, shorten(stage.name, size.width - 56), 'strong');
    texts[i].forEach((text, line) => label(box, 9, 37 + line * 15, text, 'small'));
  });
}

function drawTimeline(parent: Box, { width }: Frame, job: JobData): void {
  const left = Math.min(width / 3, widestText(job.workers, 11)) + 10;
  const bottom = job.workers.length * 24 + 4;
  const caption = `Tasks by worker${job.omitted ? `: the longest ${whole(job.tasks.length)} of ${whole(job.tasks.length + job.omitted)}` : ''}`;
  const svg = figure(parent, 'timeline', { width, height: bottom + 38, caption, description: caption });
  const unit = job.ms >= 5000 ? 1000 : 1;
  const x = makeScale(
    { title: '' },
    [0, Math.max(job.ms, max(job.tasks, ([, , , start, ms]) => start + ms) ?? 0) / unit],
    [left, width - 20],
    80,
    false,
  );
  for (const { value, text } of x.ticks) {
    add(svg, 'path', { d: `M${round(x.at(value))},0V${bottom + 4}`, class: 'grid' });
    label(svg, x.at(value), bottom + 12, text, 'small middle muted');
  }
  label(
    svg,
    (left + width) / 2,
    bottom + 29,
    `Time since the job started (${unit > 1 ? 's' : 'ms'})`,
    'small middle',
  );
  job.workers.forEach((worker, i) =>
    label(svg, left - 6, i * 24 + 14, shorten(worker, left - 10, 11), 'small end'),
  );
  for (const [stage, worker, partition, start, ms, failed] of job.tasks) {
    const length = Math.max(1, x.at((start + ms) / unit) - x.at(start / unit) - 1);
    const task = tooltip(
      group(svg, x.at(start / unit), worker * 24 + 14),
      `Stage ${job.stages[stage].id}, partition ${partition}: ${duration(ms)}${failed ? ', failed' : ''}`,
    );
    rectangle(task, 0, -10, length, 20, failed ? 'shape warn thin' : chipClass(stage));
    if (length > 16)
      label(
        task,
        length / 2,
        0,
        failed ? '✕' : String(job.stages[stage].id),
        failed ? 'small middle' : 'small middle on-chip',
      );
  }
  const keys = job.stages
    .slice(0, 16)
    .map((stage, i) => swatch(stage.name, chipClass(i), String(stage.id), 'on-chip'));
  legend(parent, width, [
    ...keys,
    job.tasks.some((task) => task[5]) && swatch('failed', 'shape warn thin', '✕'),
  ]);
}
