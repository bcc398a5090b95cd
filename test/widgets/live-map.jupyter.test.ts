import { appendFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { Lab } from './lab.js';

const lab = new Lab();
beforeAll(() => lab.start());
afterAll(() => lab.stop());

it('follows a growing file in JupyterLab after its cell has ended, and shows a drift', async () => {
  const path = join(lab.folder, 'events.csv');
  const add = (first, trace) =>
    appendFileSync(
      path,
      Array.from({ length: 300 }, (_, at) =>
        trace.map((activity) => `${first + at},${activity}\n`).join(''),
      ).join(''),
    );
  writeFileSync(path, 'case,activity\n');
  await lab.open('stream.ipynb', ['// A stream']);
  const view = await lab.show(
    `import { followLog, streamDiscovery } from 'flintlab';
    const stream = streamDiscovery(followLog('events.csv'), { window: 600 });
    stream`,
    'stream',
  );
  add(0, ['order', 'pay', 'ship']);
  await view.getByText('Stream running: 900 events').waitFor();
  await view.getByText('No drift so far.').waitFor();
  add(300, ['order', 'ship', 'pay']);
  await view.getByText(/^Drift at about event (8[89]|9[012])\d/).waitFor();
  await view.getByRole('button', { name: 'Stop' }).click();
  await view.getByText('Stream stopped: 1,800 events').waitFor();
  expect(lab.errors).toEqual([]);
});
