import { mkdirSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { hostname, tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { isRunning } from './is-running.js';

const PREFIX = `flintlab-${hostname().replace(/\W/g, '').slice(0, 12)}-`;
const open = new Set<ScratchFolder>();

function removeAll(): void {
  for (const folder of open) folder.remove();
}

/** A session's temporary files. The folder is made on first use, and gone when the session or process ends. */
export class ScratchFolder {
  private made?: string;
  private names = 0;

  constructor(private readonly parent = tmpdir()) {}

  get path(): string {
    if (!this.made) {
      mkdirSync(this.parent, { recursive: true });
      removeOrphans(this.parent);
      this.made = mkdtempSync(join(this.parent, `${PREFIX}${process.pid}-`));
      if (open.size === 0) process.on('exit', removeAll);
      open.add(this);
    }
    return this.made;
  }

  /** A path in the folder that has not been given out before, ending in `name`. */
  newPath(name: string): string {
    return join(
      this.path,
      `${++this.names}-${basename(name)
        .replace(/[^\w.-]/g, '_')
        .slice(-100)}`,
    );
  }

  remove(): void {
    if (this.made) rmSync(this.made, { recursive: true, force: true, maxRetries: 3 });
    this.made = undefined;
    open.delete(this);
    if (open.size === 0) process.off('exit', removeAll);
  }
}

/** A process that was killed had no chance to tidy up. */
function removeOrphans(parent: string): void {
  for (const name of readdirSync(parent)) {
    const owner = name.startsWith(PREFIX) && /^(\d+)-\w{6}$/.exec(name.slice(PREFIX.length))?.[1];
    if (!owner || isRunning(Number(owner))) continue;
    try {
      rmSync(join(parent, name), { recursive: true, force: true });
    } catch {
      // It is another user's.
    }
  }
}
