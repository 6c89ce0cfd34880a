/** What the harness throws when machine code misbehaves. */

/** A trap, a broken rule of the calling convention, or more instructions than were allowed. */
export type FaultKind = 'trap' | 'convention' | 'runaway';

export class KernelFault extends Error {
  override readonly name = 'KernelFault';

  constructor(
    readonly kind: FaultKind,
    message: string,
  ) {
    super(message);
  }
}

export function violation(message: string): never {
  throw new KernelFault('convention', message);
}
