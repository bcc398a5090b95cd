import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { findPython } from '#src/host/python-environment.js';
import { expect, it, onTestFinished, vi } from 'vitest';
import { useFolders } from '../support/session.js';

const folder = useFolders()();

it('finds the newest working Python that goes by its version, beside a python3 that is too old', () => {
  for (const [name, code] of Object.entries({
    python3: 1,
    'python3.11': 0,
    'python3.12': 0,
    'python3.13': 1,
    'python3.14-config': 0,
  })) {
    writeFileSync(join(folder, name), `#!/bin/sh\nexit ${code}`, { mode: 0o755 });
  }
  vi.stubEnv('PATH', `${join(folder, 'absent')}:${folder}`).stubEnv('FLINTLAB_PYTHON', '');
  onTestFinished(() => void vi.unstubAllEnvs());
  expect(findPython()).toBe(join(folder, 'python3.12'));
});
