/** Why an instruction could not complete. */

export type TrapKind =
  /** Unallocated, or missing from the CPU's profile. */
  | 'undefined'
  | 'needs-streaming'
  | 'illegal-when-streaming'
  | 'needs-za'
  | 'unmapped'
  | 'permission'
  | 'alignment'
  | 'breakpoint'
  | 'watchpoint';

export type Access = 'read' | 'write' | 'execute';

export const hex = (value: number | bigint): string => `0x${value.toString(16)}`;

export class Trap extends Error {
  /** The instruction's address and text. The loop that ran it fills them in. */
  pc?: number;
  instruction?: string;

  constructor(
    readonly kind: TrapKind,
    readonly reason: string,
    /** For a memory fault, the first byte that could not be reached. */
    readonly fault?: { readonly address: bigint; readonly access: Access },
  ) {
    super(reason);
  }

  locate(pc: number, instruction: string | undefined): void {
    if (this.pc !== undefined) return;
    this.pc = pc;
    this.instruction = instruction;
    this.message = `${instruction ? `'${instruction}' ` : ''}at ${hex(pc)}: ${this.reason}`;
  }
}
