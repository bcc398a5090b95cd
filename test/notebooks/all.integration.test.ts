import { execFileSync } from 'node:child_process';
import { describe, expect, it } from 'vitest';
import { useFolders } from '../support/session.js';
import { dataPath, describeWithData } from '../support/shared-data.js';
import {
  CLAIM_COLUMNS,
  course,
  lastColumns,
  reproductions,
  notebookNames,
  printed,
  runCopy,
  stored,
  viewsIn,
} from './run-copy.js';

const RELEASE = '0bbf233';
const folder = useFolders();
const git = (...args) => execFileSync('git', args, { cwd: course, encoding: 'utf8' });

it.each(reproductions)('%s says that it runs on stand-ins, and ends with its claims', async (name) => {
  const outputs = await runCopy(stored(name), folder(), { FLINTLAB_DATA: '' });
  expect(printed(outputs)).toMatch(/Real data|flintlab data get/);
  expect(lastColumns(outputs)).toEqual(CLAIM_COLUMNS);
});

describeWithData('on the real data', () => {
  it.each(notebookNames)('%s runs', async (name) => {
    const outputs = await runCopy(stored(name), folder(), { FLINTLAB_DATA: dataPath() });
    expect(printed(outputs)).not.toMatch(/^Stand-in(?!.*(orkut|road-CA))/m);
  });
});

describe('as it was released', () => {
  it.each(git('ls-tree', '--name-only', RELEASE).trim().split('\n'))('%s runs', async (name) => {
    const outputs = await runCopy(JSON.parse(git('show', `${RELEASE}:./${name}`)), folder());
    expect(viewsIn(outputs).length).toBeGreaterThan(2);
  });
});
