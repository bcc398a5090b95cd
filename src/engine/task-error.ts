import { inspect } from 'node:util';
import { pathToFileURL } from 'node:url';
import { OWN_LIBRARY } from './closures/packages.js';

/** What a task threw, as JSON. */
export interface TaskFailure {
  name: string;
  message: string;
  frames: string[];
  code?: string;
  /** Whether another attempt might succeed. Our own checks of the input would only fail again. */
  worthRetrying: boolean;
}

const LIBRARY_URL = pathToFileURL(OWN_LIBRARY).href;

export function describeFailure(thrown: unknown): TaskFailure {
  if (!(thrown instanceof Error)) {
    const message = typeof thrown === 'string' ? thrown : inspect(thrown);
    return { name: 'Error', message, frames: [], worthRetrying: true };
  }
  const { code, syscall } = thrown as NodeJS.ErrnoException;
  const all = (thrown.stack ?? '').split('\n').filter((line) => /^\s+at /.test(line));
  const users = all.filter((frame) => !frame.includes(LIBRARY_URL) && !/node:|<anonymous>\)$/.test(frame));
  return {
    name: thrown.name,
    message: thrown.message,
    frames: users.length > 0 ? users : all,
    code: typeof code === 'string' ? code : undefined,
    worthRetrying: syscall !== undefined || !all[0]?.includes(LIBRARY_URL),
  };
}

/** A task failed for good. The stack is that of the worker, and points at the line that threw. */
export class TaskError extends Error {
  override name = 'TaskError';
  readonly partition: number;
  /** The `code` of the error that the task threw, if it had one. */
  readonly code?: string;

  /** @internal */
  constructor(failure: TaskFailure, partition: number, stage: string) {
    const { name, message, frames, code } = failure;
    const cause = Object.assign(new Error(message), {
      name,
      stack: [`${name}: ${message}`, ...frames].join('\n'),
    });
    super(`${name === 'Error' ? '' : `${name}: `}${message} (in partition ${partition} of ${stage})`, {
      cause,
    });
    this.partition = partition;
    this.code = code;
    this.stack = [`TaskError: ${this.message}`, ...frames].join('\n');
  }
}
