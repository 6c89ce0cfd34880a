/**
 * What a row does, as data. The table cannot call the emulator, so a row names an operation and its fixed
 * arguments; the emulator, its fast paths and the timing model each look that operation up.
 */

export interface Behaviour {
  readonly operation: string;
  readonly args: object;
}

/** What an operation receives: its row's fixed arguments and its word's fields, in one object. */
export type Arguments<Fixed, FieldName extends string> = Readonly<Fixed & Record<FieldName, number>>;

/** Calling it gives a row's `does`. A row may also fix what other rows keep in a field. */
export interface Operation<Fixed, FieldName extends string> {
  (args: Fixed & Partial<Record<FieldName, number>>): Behaviour;
  readonly id: string;
}

export type ArgumentsOf<O> = O extends Operation<infer Fixed, infer Name> ? Arguments<Fixed, Name> : never;

export function operation<Fixed extends object = object, FieldName extends string = never>(
  id: string,
): Operation<Fixed, FieldName> {
  return Object.assign((args: object): Behaviour => ({ operation: id, args }), { id });
}
