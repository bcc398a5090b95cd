import { createConverter, type Converter, type ConvertResult } from 'tslab/dist/converter.js';
import { printQuickInfo } from 'tslab/dist/inspect.js';
import { Edits, positionAt, type Position } from './edits.js';
import { overlayPackages, pollSourceFiles } from './package-overlay.js';
import { ts, type TypeScript } from './typescript.js';

export interface Problem extends Position {
  message: string;
  /** Set when the problem is in an imported file and not in the cell. */
  file?: string;
}

/** A cell that the compiler rejects. */
export class CompileError extends Error {
  constructor(
    name: 'SyntaxError' | 'TypeError',
    readonly problems: Problem[],
  ) {
    super(problems[0].message);
    this.name = name;
  }
}

export interface CheckedCell {
  /** The declarations of all cells, this one included. */
  declarations: string;
  /** The user's own files that the cell imports, compiled. */
  files: { path: string; data: string }[];
}

const globals = `
/** The active Spark session. */
declare const spark: import("flintlab").SparkSession;
/** The context of the active session, which makes RDDs. */
declare const sc: import("flintlab").SparkSession["sparkContext"];
/** Shows a value under the cell: as a live view where it has one. */
declare const display: import("flintlab/dist/kernel-ext/display/display").Display;
declare function __awaited<T>(value: T): Awaited<T>;
declare function __each<T>(values: AsyncIterable<T> | Iterable<T>): Iterable<Awaited<T>>;
`;

const moduleNotFound = 2307;
const isUnnameableType = (code: number) => [2527, 2742, 7056].includes(code) || (code >= 4000 && code < 4100);

/** Types across cells, by tslab's converter: checking, completion and inspection. */
export class Checker {
  /** What the cells that have run so far declare. */
  declarations = globals;
  private current?: Converter;
  private readonly filesChanged = pollSourceFiles();

  private readonly forgetPackages: () => void;

  constructor(folder: string) {
    this.forgetPackages = overlayPackages(folder);
  }

  check(source: string): CheckedCell {
    const file = parse(source);
    const edits = new Edits(source);
    dropExports(file, edits);
    replaceTopLevelAwait(file, edits);
    let result = this.convert(edits);
    if (result.diagnostics.some(({ code }) => code === moduleNotFound)) {
      // The converter remembers a failed look-up, but the package may have been installed since.
      this.current = undefined;
      this.forgetPackages();
      result = this.convert(edits);
    }
    if (result.diagnostics.length > 0 && result.diagnostics.every(({ code }) => isUnnameableType(code))) {
      // The cell is right, but a type in it cannot be written down for later cells.
      const ends = new Set(result.diagnostics.map(({ end }) => edits.originalOffset(end.offset)));
      for (const end of ends) if (/^\s*=/.test(source.slice(end))) edits.insert(end, ': any');
      result = this.convert(edits);
    }
    if (result.diagnostics.length > 0) {
      const problems = result.diagnostics.map(({ messageText: message, start, fileName }) =>
        fileName
          ? { message, file: fileName, line: start.line, column: start.character }
          : { message, ...positionAt(source, edits.originalOffset(start.offset)) },
      );
      throw new CompileError(result.diagnostics[0].code < 2000 ? 'SyntaxError' : 'TypeError', problems);
    }
    return { declarations: (result.declOutput ?? '') + nestedVars(file), files: result.sideOutputs ?? [] };
  }

  /** Declares the part of a failed cell that ran: up to the last statement that set one of `assigned`. */
  keepStart(source: string, assigned: Set<string>): void {
    const declares = (node: TypeScript.Node): boolean => {
      if (ts.isIdentifier(node)) return assigned.has(node.text);
      if (ts.isVariableDeclaration(node) || ts.isBindingElement(node)) return declares(node.name);
      if (ts.isClassDeclaration(node)) return !!node.name && declares(node.name);
      return !!node.forEachChild(declares);
    };
    const kinds = [ts.isVariableStatement, ts.isClassDeclaration, ts.isImportDeclaration];
    const last = parse(source).statements.findLast((node) => kinds.some((is) => is(node)) && declares(node));
    if (!last) return;
    try {
      this.declarations = this.check(source.slice(0, last.end)).declarations;
    } catch (error) {
      // The start may use something that the rest of the cell declares.
      if (!(error instanceof CompileError)) throw error;
    }
  }

  complete(source: string, offset: number): { start: number; end: number; candidates: string[] } {
    const { start, end, candidates } = this.converter.complete(this.declarations, source, offset);
    return { start, end, candidates: candidates.filter((name) => !/^__(awaited|each)$/.test(name)) };
  }

  /** Describes the name at `offset`, or else the function whose arguments are being typed there. */
  inspect(source: string, offset: number): string | undefined {
    const call = source.slice(0, offset).search(/\([^()]*$/);
    for (const position of call < 0 ? [offset] : [offset, call]) {
      const info = this.converter.inspect(this.declarations, source, position);
      if (info) return printQuickInfo(info);
    }
  }

  private get converter(): Converter {
    if (this.filesChanged()) this.current = undefined;
    return (this.current ??= createConverter());
  }

  private convert(edits: Edits): ConvertResult {
    try {
      return this.converter.convert(this.declarations, edits.toString());
    } catch (error) {
      this.current = undefined;
      throw error;
    }
  }
}

function parse(source: string): TypeScript.SourceFile {
  const options = {
    languageVersion: ts.ScriptTarget.Latest,
    // In a module, `await (x)` is an await and not a call.
    setExternalModuleIndicator: (file: object) => Object.assign(file, { externalModuleIndicator: true }),
  };
  return ts.createSourceFile('cell.ts', source, options);
}

/** tslab rejects a top-level `for await` and crashes on some awaits, so it checks calls of the same type. */
function replaceTopLevelAwait(file: TypeScript.SourceFile, edits: Edits): void {
  const visit = (node: TypeScript.Node): void => {
    if (ts.isFunctionLike(node) || ts.isClassLike(node)) return;
    if (ts.isAwaitExpression(node)) {
      edits.replace(node.getStart(file), node.expression.pos, '__awaited(');
      edits.insert(node.end, ')');
    } else if (ts.isForOfStatement(node) && node.awaitModifier) {
      edits.replace(node.awaitModifier.pos, node.awaitModifier.end, '');
      edits.insert(node.expression.pos, ' __each(');
      edits.insert(node.expression.end, ')');
    }
    node.forEachChild(visit);
  };
  visit(file);
}

/** Later cells see every name anyway, and tslab trips over one that is exported twice. */
function dropExports(file: TypeScript.SourceFile, edits: Edits): void {
  const keywords = [ts.SyntaxKind.ExportKeyword, ts.SyntaxKind.DefaultKeyword];
  for (const statement of file.statements) {
    const modifiers = (ts.canHaveModifiers(statement) && ts.getModifiers(statement)) || [];
    const dropped = ts.isExportDeclaration(statement)
      ? [statement]
      : modifiers.filter(({ kind }) => keywords.includes(kind));
    for (const node of dropped) edits.replace(node.getStart(file), node.end, '');
  }
}

/** A `var` in a block or a loop outlives it, but the compiler writes no declaration for it. */
function nestedVars(file: TypeScript.SourceFile): string {
  const names = new Set<string>();
  const bind = (name: TypeScript.BindingName): void => {
    if (ts.isIdentifier(name)) names.add(name.text);
    else for (const element of name.elements) if (ts.isBindingElement(element)) bind(element.name);
  };
  const visit = (node: TypeScript.Node): void => {
    if (ts.isFunctionLike(node) || ts.isClassLike(node) || ts.isModuleDeclaration(node)) return;
    if (ts.isVariableDeclarationList(node) && !(node.flags & ts.NodeFlags.BlockScoped)) {
      for (const { name } of node.declarations) bind(name);
    }
    node.forEachChild(visit);
  };
  file.statements.filter((statement) => !ts.isVariableStatement(statement)).forEach(visit);
  return Array.from(names, (name) => `declare var ${name}: any;\n`).join('');
}
