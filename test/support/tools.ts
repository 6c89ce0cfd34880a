/** Runs the reference tools. */
import { spawnSync } from 'node:child_process';

export interface ToolOutput {
  readonly stdout: Buffer;
  readonly stderr: string;
}

/** Throws unless the tool ends with one of `statuses`, which may be signals. */
export function runTool(
  command: string,
  args: readonly string[],
  input: string | Uint8Array = '',
  statuses: readonly (number | NodeJS.Signals | null)[] = [0],
): ToolOutput {
  const { stdout, stderr, status, signal, error } = spawnSync(command, args, { input, maxBuffer: 2 ** 30 });
  if (!stderr) throw new Error(`cannot run ${command} (scripts/install-oracles installs it): ${error?.message}`);
  if (!statuses.includes(status ?? signal)) {
    throw new Error(`${command} ended with ${signal ?? status}: ${stderr.toString().slice(0, 2000)}`);
  }
  return { stdout, stderr: stderr.toString() };
}

export function* batchesOf<T>(items: Iterable<T>, size: number): Generator<T[]> {
  let batch: T[] = [];
  for (const item of items) {
    if (batch.push(item) < size) continue;
    yield batch;
    batch = [];
  }
  if (batch.length > 0) yield batch;
}
