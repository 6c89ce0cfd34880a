/** The error for a caller's mistake that has no place in a source. */

/** A bad option, file or value. The message is complete, and fit to show to a user. */
export class InputError extends Error {
  override readonly name = 'InputError';
}

/** For callers in JavaScript, where nothing else stops a path from standing for a file's contents, or bytes for text. */
export function checkIsText(what: string, text: string): void {
  if (typeof text !== 'string') throw new InputError(`${what} must be a string`);
}

export function checkIsBytes(what: string, bytes: Uint8Array): void {
  if (!ArrayBuffer.isView(bytes)) throw new InputError(`${what} must be its bytes, in a Uint8Array`);
}
