import { ts, type TypeScript } from './typescript.js';

/**
 * Rewrites a top-level `for await (x of xs) body` with a plain await, which the runner can stop at:
 * `for (const __next of __cell.steps(xs)) { const __step = await __next; if (__step.done) break; x = __step.value; body }`.
 */
export const stepThroughForAwait: TypeScript.TransformerFactory<TypeScript.SourceFile> = (context) => {
  const { factory: make } = context;
  const name = (text: string) => make.createIdentifier(text);
  const member = (object: string, key: string) => make.createPropertyAccessExpression(name(object), key);
  const declare = (
    target: string | TypeScript.BindingName,
    value?: TypeScript.Expression,
    flags = ts.NodeFlags.Const,
  ) =>
    make.createVariableDeclarationList(
      [make.createVariableDeclaration(target, undefined, undefined, value)],
      flags,
    );

  function visit(original: TypeScript.Node): TypeScript.Node {
    if (ts.isFunctionLike(original)) return original;
    const node = ts.visitEachChild(original, visit, context);
    if (!ts.isForOfStatement(node) || !node.awaitModifier) return node;
    const { initializer: target } = node;
    const value = member('__step', 'value');
    const step = ts.setTextRange(make.createAwaitExpression(name('__next')), node.expression);
    const body = [
      make.createVariableStatement(undefined, declare('__step', step)),
      make.createIfStatement(member('__step', 'done'), make.createBreakStatement()),
      ts.isVariableDeclarationList(target)
        ? make.createVariableStatement(undefined, declare(target.declarations[0].name, value, target.flags))
        : make.createExpressionStatement(make.createAssignment(target, value)),
      node.statement,
    ];
    const steps = make.createCallExpression(member('__cell', 'steps'), undefined, [node.expression]);
    return make.updateForOfStatement(node, undefined, declare('__next'), steps, make.createBlock(body, true));
  }

  return (file) => ts.visitEachChild(file, visit, context);
};

/** The promises of an iterable's steps. Leaving the loop closes the iterable. */
export function* steps<T>(values: AsyncIterable<T> | Iterable<T>): Iterable<Promise<IteratorResult<T>>> {
  const iterator = (async function* () {
    yield* values;
  })();
  try {
    for (;;) yield iterator.next();
  } finally {
    void iterator.return();
  }
}
