/** Runs a bare-metal program from a file. */
import { nameOf, readBytes } from './files.js';
import { nodeHost } from './node-host.js';
import { execSystemOn, type SystemProgramOptions, type SystemProgramResult } from './system.js';

/** The program's console is this process's standard streams. It can reach no file. */
export function execSystemFile(path: string, options: SystemProgramOptions = {}): SystemProgramResult {
  return execSystemOn(nodeHost(console.warn), readBytes(path), nameOf(path), options);
}
