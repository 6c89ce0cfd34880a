/** The error for a caller's mistake that has no place in a source. */

/** A bad option, file or value. The message is complete, and fit to show to a user. */
export class InputError extends Error {
  override readonly name = 'InputError';
}
