import { describe } from 'vitest';

const files = import.meta.glob('../contract/*.ts', { eager: true });

/** Declares every suite in test/contract, for the backend of `session()`. */
export function describeContracts(session) {
  for (const [name, contract] of Object.values(files).flatMap((file) => Object.entries(file))) {
    if (name.endsWith('Contract')) describe(name, () => contract(session));
  }
}
