import { statSync } from 'node:fs';
import { join } from 'node:path';
import { markType } from '#kernel-ext/controls/mark.js';
import { expect, it } from 'vitest';
import { useFolders } from '../support/session.js';
import { answers } from './answers.js';
import {
  CLAIM_COLUMNS,
  course,
  lastColumns,
  reproductions,
  notebookNames,
  outputsOf,
  printed,
  runCopy,
  stored,
  viewsIn,
} from './run-copy.js';

const folder = useFolders();
const [start, ...others] = notebookNames;
const lessons = others.filter((name) => !reproductions.includes(name));

it('has a start page that links every notebook', () => {
  const text = JSON.stringify(stored(start));
  expect(others.filter((name) => !text.includes(`(${name})`))).toEqual([]);
});

it.each(lessons)('%s runs, and tells wrong answers from right ones', async (name) => {
  const notebook = stored(name);
  const shown = notebook.cells.filter(({ metadata }) => !metadata.jupyter?.source_hidden);
  expect(JSON.stringify(shown)).not.toContain('exercise(');
  const source = answers[name.slice(0, 2)];
  notebook.cells.push({
    cell_type: 'code',
    id: 'answers',
    metadata: {},
    execution_count: null,
    outputs: [],
    source,
  });
  // The integration tests run the lesson about clusters on Spark.
  const outputs = await runCopy(notebook, folder(), { FLINTLAB_DATA: '', FLINTLAB_MASTER: 'local[2]' });
  expect(viewsIn(outputs).length).toBeGreaterThan(2);

  // Each exercise is set, checked as it is shipped, and checked with the right answer.
  const verdicts = {};
  for (const { name, passed } of outputs.flatMap((output) => output.data?.[markType] ?? []))
    (verdicts[name] ??= []).push(passed);
  expect(Object.keys(verdicts).length).toBeGreaterThan(1);
  expect(verdicts).toEqual(
    Object.fromEntries(Object.keys(verdicts).map((name) => [name, [false, false, true]])),
  );
});

// The integration tests run them, which takes minutes.
it('has the reproductions stored as they ran on the real data, in under 2 MB', () => {
  for (const outputs of reproductions.map((name) => outputsOf(stored(name)))) {
    expect(printed(outputs)).toContain('Real data');
    expect(lastColumns(outputs)).toEqual(CLAIM_COLUMNS);
  }
  expect(reproductions.reduce((sum, name) => sum + statSync(join(course, name)).size, 0)).toBeLessThan(2e6);
});
