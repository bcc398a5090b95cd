// Parameters by papermill's convention: a cell that sets them follows the cell tagged `parameters`.
import { randomUUID } from 'node:crypto';
import { declaredNames } from '../cells/declarations.js';
import { parse } from '../cells/syntax.js';
import { ts, type TypeScript } from '../cells/typescript.js';
import { joined, type Cell, type Notebook } from './notebook-file.js';

const injectedTag = 'injected-parameters';
const hasTag = (tag: string) => (cell: Cell) =>
  cell.cell_type === 'code' && !!cell.metadata?.tags?.includes(tag);
const parseCell = ({ source }: Cell) => parse(joined(source));

/** A copy of the notebook in which each `name=value` holds. */
export function withParameters(notebook: Notebook, assignments: string[]): Notebook {
  const cells = notebook.cells.filter((cell) => !hasTag(injectedTag)(cell));
  const at = cells.findIndex(hasTag('parameters'));
  const defaults = (at < 0 ? [] : parseCell(cells[at]).statements.filter(ts.isVariableStatement)).flatMap(
    ({ declarationList }) => declarationList.declarations,
  );
  const parameters: Record<string, unknown> = {};
  const lines = new Map<string, string>();
  for (const assignment of assignments) {
    const [, name, text] = /^([\p{ID_Start}$_][\p{ID_Continue}$]*)=(.*)$/su.exec(assignment) ?? [];
    if (!name) throw new Error(`-p ${assignment} is not of the form -p name=value.`);
    const declaration = defaults.find((one) => one.name.getText() === name);
    if (at >= 0 && !declaration) {
      const names = defaults.map((one) => one.name.getText()).join(', ') || 'none';
      throw new Error(`The notebook has no parameter ${name}. Its parameters cell declares ${names}.`);
    }
    if (
      at < 0 &&
      cells.some((cell) => cell.cell_type === 'code' && declaredNames(parseCell(cell)).has(name))
    ) {
      throw new Error(
        `The notebook sets ${name} itself, which would undo -p. Give that cell the tag "parameters".`,
      );
    }
    parameters[name] = valueOf(name, text, declaration);
    lines.set(name, `let ${name}${annotation(declaration)} = ${JSON.stringify(parameters[name])};`);
  }
  if (at < 0)
    console.error('flintlab: no cell has the tag "parameters", so they are set ahead of the first cell.');
  const injected = {
    ...((notebook.nbformat_minor ?? 0) >= 5 ? { id: randomUUID() } : {}),
    cell_type: 'code',
    execution_count: null,
    metadata: { tags: [injectedTag] },
    outputs: [],
    source: ['// Parameters', ...lines.values()].join('\n'),
  };
  return {
    ...notebook,
    cells: cells.toSpliced(at + 1, 0, injected),
    metadata: { ...notebook.metadata, papermill: { parameters } },
  };
}

/** The type of a parameter, as far as its declaration shows it. */
function kindOf({ type, initializer }: Partial<TypeScript.VariableDeclaration> = {}): string | undefined {
  if (type && /\b(null|undefined|any|unknown)\b|\|\s*(string|number|boolean)/.test(type.getText()))
    return undefined;
  const text = (initializer ?? type)?.getText() ?? '';
  if (/^(string$|['"`])/.test(text) && (!initializer || !ts.isCallExpression(initializer))) return 'string';
  if (/^(number$|[-+]?\.?\d)/.test(text)) return 'number';
  if (/^(boolean|true|false)$/.test(text)) return 'boolean';
  if (initializer && ts.isArrayLiteralExpression(initializer)) return 'array';
  return initializer && ts.isObjectLiteralExpression(initializer) ? 'object' : undefined;
}

function valueOf(name: string, text: string, declaration?: TypeScript.VariableDeclaration): unknown {
  const kind = kindOf(declaration);
  if (kind === 'string') return text;
  let value: unknown = text;
  try {
    // Python's spellings too, as papermill's users write them.
    value = JSON.parse(
      { True: 'true', False: 'false', None: 'null' }[text] ??
        text.replace(/^(-?)\./, (_, sign) => `${sign}0.`),
    );
  } catch {
    // It is text.
  }
  // An id such as 12345678901234567890 is text, since a number would lose its last digits.
  if (
    typeof value === 'number' &&
    (!Number.isFinite(value) || (/^-?\d+$/.test(text) && !Number.isSafeInteger(value)))
  )
    value = text;
  if (!kind || kind === (Array.isArray(value) ? 'array' : value === null ? 'null' : typeof value))
    return value;
  const wanted = { number: 'a number', boolean: 'true or false' }[kind] ?? `an ${kind} in JSON`;
  throw new Error(
    `The parameter ${name} must be ${wanted}, like its default, and not ${JSON.stringify(text)}.`,
  );
}

function annotation(declaration?: TypeScript.VariableDeclaration): string {
  if (declaration?.type) return `: ${declaration.type.getText()}`;
  // The cells were written for a constant's very text, and may pass it where only some texts are allowed.
  const isConstant = declaration && declaration.parent.flags & ts.NodeFlags.Const;
  return isConstant && kindOf(declaration) === 'string' ? ': any' : '';
}
