import { vi } from 'vitest';

/** What `work` gives to `console.log`. */
export async function printedBy(work) {
  const log = vi.spyOn(console, 'log').mockImplementation(() => {});
  try {
    await work();
    return log.mock.calls.map((parts) => parts.join(' ')).join('\n');
  } finally {
    log.mockRestore();
  }
}
