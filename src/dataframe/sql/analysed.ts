// Spark names a column after it has analysed the expression, and that rewrites some calls by their types.
import { literal, partsOf } from '../columns/expression.js';
import type { Call, Expression } from '../columns/expression.js';
import { isInteger } from '../data-type.js';
import type { DataType } from '../data-type.js';
import { render } from '../plan/render.js';
import type { Scope } from '../plan/scope.js';
import { parseDecimal } from '../values/decimals.js';
import { typedLiteral } from './literals.js';

type TypeOf = (part: Expression) => Promise<DataType | undefined>;

/** A whole number is compared with the whole number next to a decimal literal: `n > 1.5` becomes `n > 1`. */
async function withWholeBound(comparison: Call, typeOf: TypeOf): Promise<Expression | undefined> {
  const { name, args } = comparison;
  const at = args.findIndex((side) => side.kind === 'literal' && /^decimal/.test(String(side.typed?.type)));
  const bound = args[at];
  if (bound?.kind !== 'literal' || !isInteger(await typeOf(args[1 - at]))) return undefined;
  const [unscaled, scale] = parseDecimal(String(bound.value))!;
  const unit = 10n ** BigInt(scale);
  const floor = (unscaled - (((unscaled % unit) + unit) % unit)) / unit;
  if (BigInt.asIntN(64, floor) !== floor) return literal(floor < 0 === (name.startsWith('>') === (at === 1)));
  const roundsUp = /^(>=|<)$/.test(name) === (at === 1) && floor * unit !== unscaled;
  return { ...comparison, args: args.with(at, literal(roundsUp ? floor + 1n : floor)) };
}

async function rewritten(call: Call, typeOf: TypeOf): Promise<Expression | undefined> {
  if (/^[<>]=?$/.test(call.name)) return withWholeBound(call, typeOf);
  if (/^[lr]pad$/.test(call.name) && call.args.length === 2 && (await typeOf(call.args[0])) === 'binary')
    return { ...call, args: [...call.args, typedLiteral('00', 'binary', "X'00'")] };
  return undefined;
}

/** What the calls in an expression become. */
export async function analysedCalls(whole: Expression, scope: Scope): Promise<Map<Call, Expression>> {
  // The variable of a lambda has no type out here.
  const typeOf: TypeOf = async (part) => (await render(part, scope).catch(() => undefined))?.type;
  const rewrites = new Map<Call, Expression>();
  for (const part of partsOf(whole)) {
    const other = part.kind === 'call' && (await rewritten(part, typeOf));
    if (other) rewrites.set(part, other);
  }
  return rewrites;
}
