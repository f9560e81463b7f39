import { vi } from "vitest";

/** Only a failing test waits this long. Software WebGL on a busy machine can take seconds for a picture. */
export const PATIENCE_MS = 90_000;

/** Retries an assertion until it holds. */
export function eventually<T>(check: () => T | Promise<T>): Promise<T> {
  return vi.waitFor(check, { timeout: PATIENCE_MS, interval: 100 });
}
