import { taskContext } from './task-context.js';

/** A file that tasks can read on any backend. Small enough to name in a closure. */
export interface SharedFile {
  sharedAs: string;
  size: number;
}

/** Inside a task: where the file lies on this machine. */
export function sharedFilePath(file: SharedFile): string {
  return taskContext().sharedFile(file.sharedAs);
}
