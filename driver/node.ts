/** The library under Node: the public surface, and what needs files or processes. */
import './engine.js';

export { type ExecFileOptions, execFile } from './exec-file.js';
export * from './index.js';
export { execSystemFile } from './system-file.js';
