import { it } from 'vitest';
import { useSession } from '../support/session.js';
import { describeWithData } from '../support/shared-data.js';
import { expectAccuracy, LARGE, readReference } from './accuracy.js';

const session = useSession();

describeWithData('the large reference graphs', () => {
  it.each(LARGE)('%s: the effective diameter is close at 2^6 registers, and closer at 2^10', async (file) => {
    const pair = await readReference(session(), file);
    await expectAccuracy(pair, 'hyperloglog', 64, 5);
    await expectAccuracy(pair, 'hyperloglog', 1024, 3);
  });
});
