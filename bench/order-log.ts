import { closeSync, openSync, writeSync } from 'node:fs';
import { seededRandom } from '../src/engine/random.js';

const STEPS = [
  'DocumentCheck',
  'SynchroniseCustomer',
  'Provision',
  'ProvisionInternet',
  'ProvisionUpdate',
  'Billing',
  'BillingUpdate',
];
const OPEN_CASES = 500;

/**
 * Writes an order log of about `bytes` bytes with the columns orderid, eventname, starttime, endtime and status.
 * Many cases are open at once, so their rows are interleaved, and neighbouring rows are not always in time order.
 */
export function writeOrderLog(path: string, cases: number, bytes: number): void {
  const random = seededRandom(1);
  const stamp = (seconds: number) => new Date(seconds * 1000).toISOString().slice(0, 19).replace('T', ' ');
  const rowBytes =
    'order100000,,2018-05-14 19:47:41,2018-05-14 19:47:42,Completed\n'.length +
    STEPS.join('').length / STEPS.length;
  const meanRounds = (bytes / cases / rowBytes - 2) / (STEPS.length + 1);
  const newCase = (number: number) => {
    const activities = ['Receive'];
    for (let rounds = Math.round(meanRounds * (0.5 + random())); rounds > 0; rounds--) {
      const round = [...STEPS];
      if (random() < 0.5) [round[3], round[4]] = [round[4], round[3]];
      activities.push(...round, rounds > 1 ? 'ReopenTheOrder' : 'Confirm');
    }
    return { id: `order${100_000 + number}`, left: [...activities, 'Close'].reverse() };
  };

  const file = openSync(path, 'w');
  const open: ReturnType<typeof newCase>[] = [];
  let [text, started, now] = ['orderid,eventname,starttime,endtime,status\n', 0, 1_526_000_000];
  while (started < cases || open.length > 0) {
    if (started < cases && open.length < OPEN_CASES) open.push(newCase(started++));
    const at = Math.floor(random() * open.length);
    const { id, left } = open[at];
    const rows = left
      .splice(-2)
      .reverse()
      .map((activity) => `${id},${activity},${stamp((now += 3))},${stamp(now + 2)},Completed\n`);
    text += (random() < 0.1 ? rows.reverse() : rows).join('');
    if (left.length === 0) open.splice(at, 1);
    if (text.length < 2 ** 20) continue;
    writeSync(file, text);
    text = '';
  }
  writeSync(file, text);
  closeSync(file);
}
