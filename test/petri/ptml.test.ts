import fc from 'fast-check';
import { parseNet, readNet, writeNet } from 'flintlab';
import { expect, it } from 'vitest';
import { parseModel } from '#src/petri/formats/formats.js';
import { ptml } from '#src/petri/formats/ptml/ptml.js';
import { anyTreeNet } from '../conformance/nets.js';
import { useLogFiles } from '../support/log-files.js';
import { language } from './language.js';

const { session, path } = useLogFiles();
const parse = (text) => parseModel(Buffer.from(text), 't.ptml');

/** A root of one kind, whose children are named by letters. */
function read(kind, children, more = '') {
  const tasks = [...'abc'].map((name) => `<manualTask id="${name}" name="${name}"/>`);
  const edges = [...children].map((child) => `<parentsNode sourceId="r" targetId="${child}"/>`);
  return parse(
    `<ptml><processTree root="r"><${kind} id="r"/><automaticTask id="t" name="tau"/>${tasks.join('')}${edges.join('')}${more}</processTree></ptml>`,
  );
}

it.each([
  ['sequence', 'cta', 'ca'],
  ['sequence', 'aa', 'aa'],
  ['def', 'ab', 'a b'],
  ['and', 'ab', 'ab ba'],
  ['or', 'ab', 'a ab b ba'],
  ['xorLoop', 'abc', 'abac ac'],
  ['xorLoop', 'ab', 'a aba'],
])('reads <%s> over %s', async (kind, children, traces) => {
  expect((await language(await read(kind, children), 4)).join(' ')).toBe(traces);
});

it.each([
  ['interleaved', 'ab', '', 'the <interleaved> "r", with 2 children, has no faithful'],
  ['xorLoop', 'abca', '', 'with 4 children'],
  ['xor', '', '', 'with 0 children'],
  ['xor', 'az', '', 'names "z", which is no node'],
  ['xor', 'ar', '', 'its own ancestor'],
  ['xor', 'ab', '<manualTask id="a" name="other"/>', 'two different nodes have the id "a"'],
])('refuses <%s> over "%s" %s', (kind, children, more, cause) =>
  expect(read(kind, children, more)).rejects.toThrow(cause),
);

it('keeps the language of any tree', () =>
  fc.assert(
    fc.asyncProperty(anyTreeNet(), async (net) => {
      expect(await language(await parse(ptml.write(net)), 4)).toEqual(await language(net, 4));
    }),
    { seed: 4, numRuns: 100 },
  ));

it('writes a block-structured net, and no other', async () => {
  const file = path('t.ptml.gz');
  await writeNet(parseNet('"<a> & é": start > end'), file);
  expect(await language(await readNet(session(), file))).toEqual(['<a> & é']);
  const linked = parseNet('a: start > p q; b: p > r s; c: q s > t; d: r > u; x: q > q; e: t u > end');
  await expect(writeNet(linked, file)).rejects.toThrow('not block-structured');
});
