import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { readGraph } from 'flintlab';
import { beforeAll, describe, expect, it, vi } from 'vitest';
import { useFolders, useSession } from '../support/session.js';
import { endsOf, useSpreadSession } from './graphs.js';

const ways = { 'on the driver': useSession(), 'in pieces on the workers': useSpreadSession() };
let session;
const newFolder = useFolders();

function read(content, options = {}) {
  const path = join(newFolder(), 'edges.txt');
  writeFileSync(path, content);
  return readGraph(session(), path, options);
}

async function edgesIn(content, options = {}) {
  return endsOf(await read(content, { directed: true, ...options }));
}

function readFolder(files, options = {}) {
  const folder = newFolder();
  for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, name), content);
  return readGraph(session(), folder, { directed: true, ...options });
}

const numbered = (count) => Array.from({ length: count }, (_, at) => `${at} ${at + 1}\n`).join('');
const MATRIX = '%%MatrixMarket matrix coordinate real symmetric\n% made by hand\n';

describe.each(Object.keys(ways))('readGraph %s', (way) => {
  beforeAll(() => void (session = ways[way]));

  it.each([
    ['SNAP', '# Nodes: 3\r\n# FromNodeId\tToNodeId\r\n1\t2\r\n\r\n# more\r\n2\t30\r\n'],
    ['KONECT', '% asym unweighted\n% 2 3 3\n1 2 1 1200\n2 30 -1 1300 \n'],
    ['padded columns with no last line break', '   1    2\n\t2 \t 30'],
    ['old Mac line ends', '1 2\r2 30\r'],
    ['networkx', "1 2 {'weight': 3, 'colour': 'red'}\n2 30 {}\n"],
    ['CSV with a header', 'id_of_one,the other\n1,2\n2,30\n'],
    ['CSV with named columns in any order', 'Id,Target,Weight,Source\n7,2,0.5,1\n8,30,1,2\n'],
    ['CSV from pandas', ',a,b\n0,1,2\n1,2,30\n'],
    ['quoted and padded CSV', '"from", "to"\n"1", "2"\n 2 , 30\n,\n'],
    [
      'a spreadsheet with a title and decimal commas',
      'sep=;\nFriends, 2024;;\n;;\nvon;nach;Gewicht\n1;2;0,5\n2;30;1,5\n',
    ],
    ['whole numbers as pandas and R write them', '1.0,2\n2.0,3e+01\n'],
    ['tabs and spaces together', '1\t2 0.5\n2\t30 1\n'],
    ['a byte-order mark', '\ufeff1,2\n2,30\n'],
    ['an id column before the ends', 'link_id,left,right\n7,1,2\n8,2,30\n'],
    ['lettered ends after another column', 'kind,node_a,node_b\n5,1,2\n5,2,30\n'],
    ['a comment with an open quote', '# a "b\n1 2\n% "\n2 30\n'],
    ['KONECT with some times missing', '% asym positive\n1 2 1\n2 30 1 1300\n'],
    ['UTF-16', Buffer.from('\ufeff1\t2\r\n2\t30\r\n', 'utf16le')],
    ['a Latin-1 comment', Buffer.from('# café\n1 2\n# thé\n2 30\n', 'latin1')],
    ['gzip, whatever the name', gzipSync('1 2\n2 30\n')],
  ])('reads %s', async (_, content) => expect(await edgesIn(content)).toEqual([1, 2, 2, 30]));

  it.each([
    ['text', 'bob ann\nann __proto__\n', ['ann', '__proto__', 'bob', 'ann']],
    ['text with spaces', 'New York\tSão Paulo\n', ['New York', 'São Paulo']],
    ['quoted text under a header', 'source,target\n"Smith, J.","a ""b"""\n', ['Smith, J.', 'a "b"']],
    ['line breaks in quotes', 'source,target,note\n"a\nb",c,"1,2\n3,4"\n', ['a\nb', 'c']],
    ['hashtags', 'from,to\n#a,#b\n# a remark, this\n', ['#a', '#b']],
    ['ids that differ only by zeros', '7 007\n', ['7', '007']],
    ['sparse ids', '9007199254740991 5\n', [9007199254740991, 5]],
    ['ids beyond 2^53', '9007199254740992 9007199254740993\n', ['9007199254740992', '9007199254740993']],
    ['negative ids', '-1 0\n', [-1, 0]],
    ['letters that could be a header', 'u,v\nv,w\n', ['u', 'v', 'v', 'w']],
  ])('keeps %s as they are', async (_, content, ends) => expect(await edgesIn(content)).toEqual(ends));

  it('reads quoted line breaks wherever a file is cut', async () => {
    const note = `"${'7,8\n'.repeat(50)}"`;
    expect(await edgesIn(`source,target,note\n1,2,${note}\n2,30,${note}\n`)).toEqual([1, 2, 2, 30]);
  });

  it.each([
    [
      'Spark writes it',
      {
        _SUCCESS: '',
        '.a.crc': 'x',
        a: 'target,source\n',
        b: '',
        c: 'target,source\n2,1\n',
        d: 'target,source\n30,2\n',
      },
    ],
    ['split cuts it', { a: 'w,target,source\n5,2,1\n', b: '5,30,2\n' }],
    ['files of several kinds', { a: '# none\n', b: gzipSync('1 2\n'), c: 'to;from\n30;2\n', d: '1,2\n' }],
  ])('reads a folder as %s', async (_, files) => {
    const graph = await readFolder(files);
    expect([await endsOf(graph), graph.notices]).toEqual([[1, 2, 2, 30], []]);
  });

  it('takes no part of a folder for a matrix or a line of counts, and names the file with a fault', async () => {
    expect(await endsOf(await readFolder({ a: '3 2\n1 2\n2 3\n', b: '4 5\n' }))).toEqual([
      1, 2, 2, 3, 3, 2, 4, 5,
    ]);
    expect(await endsOf(await readFolder({ a: '0 1 1\n1 0 1\n1 1 0\n', b: '4 5 1\n' }))).toEqual([
      0, 1, 1, 0, 4, 5,
    ]);
    const unsure = await readFolder({ a: 'person,friend\nann,bob\n', b: 'person,friend\nbob,eve\n' });
    expect(unsure.notices).toEqual([expect.stringMatching(/"person" and "friend", was read as an edge/)]);
    await expect(readFolder({ a: numbered(99), 'b.txt': '1 2\n7 x\n' })).rejects.toThrow(
      /b\.txt: line 2.*textIds/,
    );
    await expect(readFolder({ _SUCCESS: '' })).rejects.toThrow(/no files with edges/);
  });

  it('drops repeats and self-loops, but not their vertices', async () => {
    const text = '1 2\n2 1\n1 2\n3 3\n';
    expect(await (await read(text)).summary()).toEqual({ vertices: 3, edges: 1 });
    expect(await (await read(text, { directed: true })).summary()).toEqual({ vertices: 3, edges: 2 });
  });

  it("counts a matrix's isolated vertices, and reads a symmetric one both ways", async () => {
    const text = `${MATRIX}5 5 2\n2 1 .5\n3 3 1\n`;
    expect(await (await read(text)).summary()).toEqual({ vertices: 5, edges: 1 });
    expect(await edgesIn(text)).toEqual([1, 2, 2, 1]);
    expect(await edgesIn(text.replace('symmetric', 'general'))).toEqual([2, 1]);
  });

  it.each([
    ['DIMACS', 'c made up\np edge 4 2\ne 1 2\nc more\ne 2 3\n', [1, 2, 3, 4], 2, /^$/],
    ['DIMACS arcs', 'p sp 3 2\na 1 2 9\na 2 3 9\n', [1, 2, 3], 2, /^$/],
    ['a matrix', '0 0 1 0\n0 0 1 0\n1 1 0 0\n0 0 0 0\n', [0, 1, 2, 3], 2, /adjacency matrix/],
    ['a matrix with names', ',x,y,z\nx,0,2,0\ny,2,0,0\nz,0,0,0\n', ['x', 'y', 'z'], 1, /adjacency matrix/],
    ['adjacency lists', '1 2 3 4\n2 3\n5\n', [1, 2, 3, 4, 5], 4, /its neighbours/],
    ['a first line of counts', '4 2\n1 2\n2 3\n', [1, 2, 3, 4], 2, /numbers of vertices and edges/],
    ['three weighted edges', '1 2 5\n2 3 1\n3 1 4\n', [1, 2, 3], 3, /^$/],
    ['columns with no usual names', 'p,q,r\n1,2,3\n1,4,5\n', [1, 2, 4], 2, /columns "p" and "q"/],
    [
      'ids that look alike',
      'Ann bob\nann bob\n',
      ['Ann', 'ann', 'bob'],
      2,
      /"Ann" and "ann" only look alike/,
    ],
  ])('reads %s', async (_, content, ids, edges, notice) => {
    const graph = await read(content);
    expect([graph.vertexIds(), (await graph.summary()).edges]).toEqual([ids, edges]);
    expect(graph.notices.join()).toMatch(notice);
  });

  it('takes every line for an edge on request', async () => {
    expect(await edgesIn('3 2\n1 2\n2 3\n', { format: 'edges' })).toEqual([1, 2, 2, 3, 3, 2]);
  });

  it('says what it had to decide', async () => {
    const warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
    expect((await read('% bip unweighted\n1 1\n')).vertexIds()).toEqual(['L1', 'R1']);
    const unsure = 'person,friend\nann,bob\n';
    expect((await read(unsure)).notices[0]).toMatch(
      /"person" and "friend", was read as an edge.*header: true/,
    );
    expect(await read('1,2\n#VALUE!,2\n')).toMatchObject({
      ids: ['#VALUE!', '1', '2'],
      notices: [expect.stringMatching(/Line 2 has text among numbers/)],
    });
    expect(warn).toHaveBeenCalledTimes(3);
    warn.mockRestore();
    expect(await edgesIn(unsure, { header: true })).toEqual(['ann', 'bob']);
    expect(await edgesIn(unsure, { source: 'friend', target: 'person' })).toEqual(['bob', 'ann']);
    expect(await edgesIn('from::to\n', { header: false, separator: '::' })).toEqual(['from', 'to']);
    expect(await edgesIn(Buffer.from('é 1\n', 'latin1'), { encoding: 'latin1' })).toEqual(['é', '1']);
    expect((await read(`${numbered(99)}root 0\n`, { textIds: true })).vertexIds()).toContain('root');
  });

  it.each([
    ['one id', '# c\r\n1 2\r\n3\r\n', /line 3, "3", does not have two vertex ids/],
    ['an empty field', 'a,b\n1,2\n,3\n', /line 3/],
    ['a sentence', '1 2\nthis is no edge\n', /line 2.*4 fields/],
    ['stray text among numbers', `${numbered(99)}7 x\n`, /line 100.*textIds/],
    [
      'a fault beyond the first megabyte',
      `${numbered(200_000).replaceAll('\n', '\r\n')}oops\n`,
      /line 200001/,
    ],
    ['an open quote', 'a,b\n"c,d\n', /line 2.*quote/],
    ['an unknown code page', Buffer.from('a b\né c\n', 'latin1'), /line 2 is not valid UTF-8/],
    ['an entry outside the matrix', `${MATRIX}3 3 1\n4 1 1\n`, /line 4.*from 1 to 3/],
    ['a truncated matrix', `${MATRIX}3 3 2\n2 1 1\n`, /line 3 promises 2 entries, but there are 1/],
    ['a matrix that is not square', `${MATRIX}3 4 0\n`, /Only a square one/],
    ['a dense matrix', '%%MatrixMarket matrix array real general\n2 2\n', /coordinate format/],
    ['truncated gzip', gzipSync(numbered(999)).subarray(0, 900), /truncated/],
    ['truncated DIMACS', 'c\np edge 3 5\ne 1 2\n', /line 2 promises 5 entries/],
    ['METIS', '4 3\n2 3 4\n1\n1\n1\n', /METIS/],
    ['GraphML', '<?xml version="1.0"?>\n<graphml>', /not an edge list/],
    ['only comments', '# nothing\n', /no edges/],
  ])('refuses %s', (_, content, message) => expect(read(content)).rejects.toThrow(message));
});
