import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, it } from 'vitest';
import { KernelClient } from './kernel-ext/kernel-client.js';

const root = fileURLToPath(new URL('..', import.meta.url));
const pages = [
  'README.md',
  ...readdirSync(join(root, 'docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];
const textOf = (page) => readFileSync(join(root, page), 'utf8');

/** A block marked `no-run` needs something that only the reader has, such as a cluster. It is compiled, but not called. */
function codeOf(page) {
  return Array.from(
    textOf(page).matchAll(/^```ts( no-run)?\n((?:import .*?;\n)*)(.*?)^```$/gms),
    ([, noRun, imports, body]) => (noRun ? `${imports}void (async () => {\n${body}});` : imports + body),
  );
}

it.each(pages.filter((page) => codeOf(page).length > 0))(
  'the code of %s compiles and runs, a cell for each block',
  async (page) => {
    const kernel = await new KernelClient().start();
    try {
      for (const code of codeOf(page)) {
        const { reply, traceback } = await kernel.attempt(code);
        expect(reply.status, `${code}\n${traceback}`).toBe('ok');
      }
    } finally {
      await kernel.stop();
    }
  },
);

/** As GitHub makes them from headings. */
const anchorsOf = (page) =>
  Array.from(textOf(page).matchAll(/^#+ (.*)$/gm), ([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );

it.each(pages)('the links of %s lead somewhere', (page) => {
  const links = Array.from(textOf(page).matchAll(/\]\((?!\w+:)([^)#\s]*)#?([^)]*)\)/g));
  const broken = links.filter(([, file, anchor]) => {
    const target = file ? join(dirname(page), file) : page;
    return !existsSync(join(root, target)) || (anchor && !anchorsOf(target).includes(anchor));
  });
  expect(broken.map(([link]) => link)).toEqual([]);
});
