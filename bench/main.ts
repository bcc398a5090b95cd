// npm run bench -- [suite…] [--only PATTERN] [--json]
import { mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import type { Measurement, Row, Suite } from './harness.js';

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { json: { type: 'boolean' }, only: { type: 'string' } },
});
const suites = readdirSync(new URL('suites', import.meta.url)).map((file) => file.replace(/\.js$/, ''));
const unknown = positionals.find((name) => !suites.includes(name));
if (unknown) throw new Error(`No suite "${unknown}". Suites: ${suites.join(', ')}.`);

function timeAndMemory({ seconds, peakMb, capped }: Measurement): string {
  const time = `${capped ? 'over ' : ''}${Number(seconds.toPrecision(3))} s`;
  return peakMb ? `${time}, ${Math.round(peakMb)} MB` : time;
}

function tableLine({ task, ours, peer, target }: Row): string {
  const cells = [
    task,
    timeAndMemory(ours),
    peer ? `${peer.name}: ${timeAndMemory(peer)}` : '',
    peer ? `${peer.capped ? 'over ' : ''}${Number((peer.seconds / ours.seconds).toPrecision(3))}×` : '',
    target ? `${target.text}: ${target.met ? 'met' : 'MISSED'}` : '',
  ];
  return `| ${cells.join(' | ')} |`;
}

// A capped peer has a process group of its own, and is stopped on exit.
process.once('SIGINT', () => process.exit(130));

const results: object[] = [];
for (const name of positionals.length > 0 ? positionals : suites) {
  const suite: Suite = (await import(`./suites/${name}.js`)).default;
  const scratch = mkdtempSync(join(tmpdir(), 'flintlab-bench-'));
  if (!values.json)
    console.log(`\n## ${name}\n\n| Task | flintlab | Peer | Ratio | Target |\n|---|---|---|---|---|`);
  try {
    for await (const row of suite({ scratch, only: values.only ? new RegExp(values.only) : undefined })) {
      if (!values.json) console.log(tableLine(row));
      results.push({ suite: name, ...row, ratio: row.peer && row.peer.seconds / row.ours.seconds });
    }
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}
if (values.json)
  console.log(JSON.stringify(results, (key, value) => (key === 'answer' ? undefined : value), 2));
