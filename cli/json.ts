/** What `--json` prints. */
import { stdout } from './terminal.js';

/** JSON has no NaN, infinities or 64-bit integers, so those become strings. */
function portable(_key: string, value: unknown): unknown {
  return typeof value === 'bigint' || (typeof value === 'number' && !Number.isFinite(value)) ? String(value) : value;
}

export function printJson(value: object): void {
  stdout.print(JSON.stringify(value, portable));
}
