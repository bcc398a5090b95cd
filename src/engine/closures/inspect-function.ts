import { Session } from 'node:inspector';
import type { Debugger, Runtime } from 'node:inspector';
import type { AnyFunction } from './packed.js';

export interface Scope {
  /** V8's words: `Block`, `Closure (name)`, `Module`, `Global`… */
  description: string;
  object: Record<string, unknown>;
}

export interface Inspection {
  location?: Debugger.Location;
  /** Innermost first. */
  scopes: Scope[];
}

/** The inspector works on remote handles; values pass through this object in both directions. */
const letterbox: { value?: unknown } = {};
const scriptUrls = new Map<string, string>();
let session: Session | undefined;
let letterboxId: string;

/** A session on its own thread answers before `post` returns. */
function post<Reply>(method: string, parameters?: object): Reply {
  let outcome!: [Error | null, unknown];
  session!.post(method, parameters, (error, reply) => (outcome = [error, reply]));
  if (outcome[0]) throw outcome[0];
  return outcome[1] as Reply;
}

function connect(): void {
  session = new Session();
  session.connect();
  session.on('Debugger.scriptParsed', ({ params }) => scriptUrls.set(params.scriptId, params.url));
  const name = '__flintlabLetterbox';
  Reflect.set(globalThis, name, letterbox);
  letterboxId = post<Runtime.EvaluateReturnType>('Runtime.evaluate', { expression: name }).result.objectId!;
  Reflect.deleteProperty(globalThis, name);
}

/** Where a function was written, and the present values of the variables around it. */
export function inspectFunction(fn: AnyFunction): Inspection {
  if (!session) connect();
  const call = { objectId: letterboxId, objectGroup: 'closure' };
  try {
    letterbox.value = fn;
    const { result } = post<Runtime.CallFunctionOnReturnType>('Runtime.callFunctionOn', {
      ...call,
      functionDeclaration: 'function () { return this.value; }',
    });
    const { internalProperties = [] } = post<Runtime.GetPropertiesReturnType>('Runtime.getProperties', {
      objectId: result.objectId,
      ownProperties: true,
    });
    const slot = (name: string) => internalProperties.find((property) => property.name === name)?.value;
    const scopes = slot('[[Scopes]]');
    if (!scopes) return { scopes: [] };
    post('Runtime.callFunctionOn', {
      ...call,
      functionDeclaration: 'function (scopes) { this.value = scopes; }',
      arguments: [{ objectId: scopes.objectId }],
    });
    return {
      location: slot('[[FunctionLocation]]')?.value,
      scopes: Array.from(letterbox.value as ArrayLike<Scope>),
    };
  } finally {
    letterbox.value = undefined;
    post('Runtime.releaseObjectGroup', { objectGroup: call.objectGroup });
  }
}

export function scriptUrl(scriptId: string): string {
  if (!scriptUrls.has(scriptId)) {
    // Enabling the debugger lists every script. Left on, it would keep Wasm unoptimised.
    post('Debugger.enable');
    post('Debugger.disable');
    if (!scriptUrls.has(scriptId)) scriptUrls.set(scriptId, '');
  }
  return scriptUrls.get(scriptId)!;
}

export function knownScriptUrls(): Iterable<string> {
  return scriptUrls.values();
}
