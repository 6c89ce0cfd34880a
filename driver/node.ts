/** The library under Node: the public surface, and what needs files or processes. */
export * from './index.js';
