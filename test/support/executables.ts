/** Builds small Linux executables with our own assembler. */
import { assemble } from '../../driver/index.js';
import { joined, struct } from '../../emulator/linux/structs.js';

const imageAddress = 0x400000;
export const codeAddress = imageAddress + 64 + 56;
/** Zeroed and writable, past the code. */
export const dataAddress = 0x410000;

const prelude = `
  .macro sys number
  mov x8, #\\number
  svc #0
  .endm
  .macro exit
  sys 93
  .endm
`;

/** One segment that allows everything, and a symbol for each label. `sys N` makes a system call; `exit` gives X0. */
export function executable(source: string): Uint8Array {
  const { bytes, symbols } = assemble(prelude + source, { address: codeAddress });
  const names = ['', '.text', ...symbols.keys()].map((name) => `${name}\0`);
  const strings = new TextEncoder().encode(names.join(''));
  const entries = [...symbols.values()].map((address, index) =>
    struct(24, [0, 4, names.slice(0, index + 2).join('').length], [6, 2, 1], [8, 8, address]),
  );
  const table = joined([struct(24), ...entries]);
  const tableOffset = 120 + bytes.length;
  const stringsOffset = tableOffset + table.length;
  const header = struct(
    64,
    [0, 8, 0x010102_464c457fn],
    [16, 2, 2],
    [18, 2, 183],
    [20, 4, 1],
    [24, 8, codeAddress],
    [32, 8, 64],
    [40, 8, stringsOffset + strings.length],
    [52, 2, 64],
    [54, 2, 56],
    [56, 2, 1],
    [58, 2, 64],
    [60, 2, 4],
    [62, 2, 3],
  );
  return joined([
    header,
    struct(56, [0, 4, 1], [4, 4, 7], [16, 8, imageAddress], [32, 8, tableOffset], [40, 8, 0x30000], [48, 8, 4096]),
    bytes,
    table,
    strings,
    struct(64),
    struct(64, [0, 4, 1], [4, 4, 1], [8, 8, 6], [16, 8, codeAddress], [24, 8, 120], [32, 8, bytes.length]),
    struct(64, [4, 4, 2], [24, 8, tableOffset], [32, 8, table.length], [40, 4, 3], [56, 8, 24]),
    struct(64, [4, 4, 3], [24, 8, stringsOffset], [32, 8, strings.length]),
  ]);
}

/** Copies standard input to standard output, and exits with the error number if that fails. */
export const cat = `
  again: mov x0, #0; mov x1, #${dataAddress}; mov x2, #65536; sys 63
  cmp x0, #0; b.le done
  mov x2, x0; mov x0, #1; sys 64
  tbz x0, #63, again
  done: neg x0, x0; exit`;
