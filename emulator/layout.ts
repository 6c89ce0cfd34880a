/** Where the registers lie in the one WebAssembly memory, so that translated code and the exact path share them. */

export const maximumVectorBytes = 256;
export const predicateStride = maximumVectorBytes / 8;
/** FFR is kept as a seventeenth predicate. */
export const ffr = 16;
export const zt0Bytes = 64;

export const layout = {
  /** X0 to X30, then SP. */
  x: 0,
  /** 32 bits each. The flags are N = 8, Z = 4, C = 2, V = 1. */
  nzcv: 0x100,
  fpcr: 0x104,
  fpsr: 0x108,
  /** TPIDR_EL0. */
  threadPointer: 0x110,
  zt0: 0x140,
  p: 0x200,
  z: 0x1000,
  /** Array vectors follow each other without gaps. */
  za: 0x4000,
  /** From here to `guest` belongs to the fast paths. */
  scratch: 0x20000,
  guest: 0x100000,
} as const;

export const zOffset = (register: number): number => layout.z + (register & 31) * maximumVectorBytes;
export const pOffset = (register: number): number => layout.p + register * predicateStride;
