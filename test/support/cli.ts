/** Runs the built command line, in folders that go away after the tests. */
import { type SpawnSyncOptions, spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll } from 'vitest';
import { projectPath } from './project.js';

export const cliPath = projectPath('dist/cli.cjs');

export interface Outcome {
  readonly status: number | null;
  readonly stdout: string;
  readonly stderr: string;
  /** Standard output as it was written. */
  readonly bytes: Buffer;
}

/** The environment is empty unless `options` gives one. */
export function zatile(args: readonly string[], options: SpawnSyncOptions = {}): Outcome {
  const { status, stdout, stderr } = spawnSync(process.execPath, [cliPath, ...args], {
    env: {},
    maxBuffer: 2 ** 30,
    ...options,
  });
  return { status, stdout: String(stdout ?? ''), stderr: String(stderr ?? ''), bytes: Buffer.from(stdout ?? '') };
}

/** Call it at the top of a test file. The function that it gives names a file there, and writes it if it has contents. */
export function scratchFolder(): (name: string, contents?: string | Uint8Array) => string {
  const folder = mkdtempSync(join(tmpdir(), 'zatile test '));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  return (name, contents) => {
    if (contents !== undefined) writeFileSync(join(folder, name), contents);
    return join(folder, name);
  };
}
