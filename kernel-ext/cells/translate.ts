/**
 * Turns a cell into the source of a generator function `(exports, require, __cell, __dirname)`.
 *
 * - Every top-level name lives in `exports`, so a function sees what a later cell assigns or redefines.
 * - A top-level `await x` becomes `yield [position, x]`, so that the runner can stop the cell there.
 * - The last expression is returned, in the same form.
 */
import { SourceMap } from 'node:module';
import { parse } from 'acorn';
import { analyze, type Scope } from 'eslint-scope';
import type * as Tree from 'estree';
import { Edits, offsetAt, positionAt, type Position } from './edits.js';
import { stepThroughForAwait } from './for-await.js';
import { ts } from './typescript.js';

export interface Translation {
  code: string;
  /** The place in the cell that a place in `code` came from. */
  origin(position: Position): Position | undefined;
  /** The same for the position that a `yield` gives. */
  awaitOrigin(position: number): Position | undefined;
}

const compilerOptions = {
  target: ts.ScriptTarget.ES2022,
  module: ts.ModuleKind.ESNext,
  moduleDetection: ts.ModuleDetectionKind.Force,
  verbatimModuleSyntax: true,
  experimentalDecorators: true,
  removeComments: true,
  sourceMap: true,
  newLine: ts.NewLineKind.LineFeed,
};

export function translate(source: string, earlierNames: Set<string>): Translation {
  const { outputText, sourceMapText } = ts.transpileModule(source, {
    compilerOptions,
    transformers: { before: [stepThroughForAwait] },
  });
  const script = outputText.replace(/\/\/# sourceMappingURL=.*$/, '');
  const program = parse(script, {
    ecmaVersion: 'latest',
    sourceType: 'module',
    ranges: true,
  }) as Tree.Program;
  const edits = new Edits(script);
  edits.insert(0, '(function* (exports, require, __cell, __dirname) { "use strict"; {');
  new Rewriter(program, edits, earlierNames).run();
  edits.insert(script.length, '\n}})');

  const code = edits.toString();
  const map = new SourceMap(JSON.parse(sourceMapText!));
  const awaitOrigin = (offset: number) => {
    const { line, column } = positionAt(script, offset);
    const entry = map.findEntry(line, column);
    return 'originalLine' in entry ? { line: entry.originalLine, column: entry.originalColumn } : undefined;
  };
  return { code, awaitOrigin, origin: (at) => awaitOrigin(edits.originalOffset(offsetAt(code, at))) };
}

const start = (node: Tree.Node) => node.range![0];
const end = (node: Tree.Node) => node.range![1];
const isNode = (value: unknown): value is Tree.Node => typeof (value as Tree.Node)?.type === 'string';

/** A variable of the cell's own must not hide `exports`. */
const localName = (name: string) => (name === 'exports' ? 'exports$' : name);

class Rewriter {
  private readonly scopes;
  private readonly top: Scope;
  /** What to write for an identifier, such as one for a top-level name of this cell or an earlier one. */
  private readonly renamed = new Map<unknown, string>();

  constructor(
    private readonly program: Tree.Program,
    private readonly edits: Edits,
    earlierNames: Set<string>,
  ) {
    this.scopes = analyze(program, { ecmaVersion: 2022, sourceType: 'module' });
    this.top = this.scopes.globalScope!.childScopes[0] as Scope;
    const share = (identifier: { name: string }) =>
      this.renamed.set(identifier, `exports.${identifier.name}`);
    for (const { name, identifiers, references } of this.scopes.scopes.flatMap(
      ({ variables }) => variables,
    )) {
      if (name === localName(name)) continue;
      for (const use of [...identifiers, ...references.map(({ identifier }) => identifier)])
        this.renamed.set(use, localName(name));
    }
    for (const { identifier } of this.top.through) {
      if (earlierNames.has(identifier.name)) share(identifier);
    }
    for (const { references, defs } of this.top.variables) {
      for (const { identifier } of references) {
        // Within its own declarator's pattern, a name is not in `exports` yet.
        const [at] = (identifier as Tree.Node).range!;
        const patterns = defs.flatMap(({ node }) => (node.type === 'VariableDeclarator' ? [node.id] : []));
        if (!patterns.some((id) => start(id) <= at && at < end(id))) share(identifier);
      }
    }
  }

  run(): void {
    for (const { name, defs } of this.top.variables) {
      if (defs[0].type === 'FunctionName') this.edits.insert(0, `exports.${name} = ${localName(name)}; `);
    }
    const last = this.program.body.findLast(
      (node) => !/^(Empty|ExportNamed)/.test(node.type) || declared(node),
    );
    for (const node of this.program.body) {
      const returned = node === last && node.type === 'ExpressionStatement';
      if (returned) this.edits.insert(start(node), `return [${start(node)}, (`);
      this.visit(node, true);
      if (returned) this.edits.insert(end(node) - 1, ')]');
    }
  }

  private visit(node: Tree.Node, topLevel: boolean): void {
    const { edits } = this;
    const children = (inside = topLevel) => {
      for (const child of Object.values(node).flat().filter(isNode)) this.visit(child, inside);
    };
    switch (node.type) {
      case 'Identifier':
        if (this.renamed.has(node)) edits.replace(start(node), end(node), this.renamed.get(node)!);
        // A shorthand property holds one node twice.
        return void this.renamed.delete(node);
      case 'MetaProperty':
        if (node.meta.name === 'import') edits.replace(start(node), end(node), '__cell.meta');
        return;
      case 'Property': {
        const value = node.value.type === 'AssignmentPattern' ? node.value.left : node.value;
        if (node.shorthand && this.renamed.has(value)) {
          edits.insert(start(node), `${(value as Tree.Identifier).name}: `);
        }
        return children();
      }
      case 'FunctionDeclaration':
      case 'FunctionExpression':
      case 'ArrowFunctionExpression':
        return children(false);
      case 'ImportDeclaration':
        return edits.replace(start(node), end(node), importCall(node));
      case 'ImportExpression':
        edits.replace(start(node), start(node) + 'import'.length, '(async (name) => require(name))');
        return children();
      case 'ExportAllDeclaration':
      case 'ExportNamedDeclaration':
      case 'ExportDefaultDeclaration': {
        const inner = declared(node);
        edits.replace(start(node), inner ? start(inner) : end(node), '');
        return inner && this.visit(inner, topLevel);
      }
      case 'ClassDeclaration':
        children();
        return edits.insert(end(node), this.assignments(node, ' ', ';'));
      case 'VariableDeclarator': {
        children();
        const assignments = this.assignments(node, '', ',');
        // An empty pattern declares nothing, and runs before the next declarator.
        return assignments ? edits.insert(end(node), `, {} = [${assignments}]`) : undefined;
      }
      case 'AwaitExpression':
        if (!topLevel) return children();
        edits.replace(start(node), start(node) + 'await'.length, `(yield [${start(node)},`);
        children();
        return edits.insert(end(node), '])');
      case 'ForInStatement':
      case 'ForOfStatement':
        return this.visitLoop(node, topLevel);
      default:
        return children();
    }
  }

  private visitLoop(node: Tree.ForInStatement | Tree.ForOfStatement, topLevel: boolean): void {
    const { left, right, body } = node;
    const declarator = left.type === 'VariableDeclaration' ? left.declarations[0] : undefined;
    this.visit(declarator?.id ?? left, topLevel);
    this.visit(right, topLevel);
    const assignments = declarator ? this.assignments(declarator, ' ', ';') : '';
    if (assignments) this.edits.insert(start(body), `{${assignments} `);
    this.visit(body, topLevel);
    if (assignments) this.edits.insert(end(body), '}');
  }

  /** Copies to `exports` the top-level names that `node` declares. */
  private assignments(node: Tree.Node, before: string, after: string): string {
    const variables = this.scopes.getDeclaredVariables(node).filter(({ scope }) => scope === this.top);
    return variables.map(({ name }) => `${before}exports.${name} = ${localName(name)}${after}`).join('');
  }
}

function declared(node: Tree.Node): Tree.Node | undefined {
  return ('declaration' in node && (node.declaration as Tree.Node)) || undefined;
}

function importCall({ source, specifiers }: Tree.ImportDeclaration): string {
  const names = specifiers.map((specifier) => {
    if (specifier.type === 'ImportNamespaceSpecifier') return [specifier.local.name, '*'];
    if (specifier.type === 'ImportDefaultSpecifier') return [specifier.local.name, 'default'];
    const { imported } = specifier;
    return [specifier.local.name, imported.type === 'Identifier' ? imported.name : imported.value];
  });
  return `__cell.import(${JSON.stringify(source.value)}, ${JSON.stringify(names)});`;
}
