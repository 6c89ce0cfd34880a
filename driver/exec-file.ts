/** Runs an executable file as a part of this process. */
import { execOn, type ProgramOptions, type ProgramResult } from './exec.js';
import { nameOf, readBytes } from './files.js';
import { nodeHost } from './node-host.js';

export interface ExecFileOptions extends ProgramOptions {
  /** Told once of each system call that is not supported. The default is `console.warn`. */
  readonly warn?: (message: string) => void;
}

/** The program has this process's standard streams, files and environment. It is not a sandbox. */
export function execFile(path: string, options: ExecFileOptions = {}): ProgramResult {
  const { env = process.env, warn = (message) => console.warn(message) } = options;
  return execOn(nodeHost(warn), readBytes(path), nameOf(path), { ...options, env });
}
