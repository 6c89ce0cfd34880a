/** Bare-metal programs that talk through semihosting and the UART, with what each must give. */
import { exitWithX0 } from './image.js';

const call = (number: number, block: string): string => `mov x0, #${number}; adr x1, ${block}; hlt #0xf000`;
/** Opens a name, and puts the handle at the head of `block`. */
const open = (name: string, mode: number): string => `
  b 1f; .balign 8; 2: .quad 3f, ${mode}, ${name.length}; 3: .asciz "${name}"; .balign 4
1: ${call(1, '2b')}; adr x1, block; str x0, [x1]`;

const program = (code: string): string => `
  ${code}
  ${exitWithX0}
  .ltorg
  .balign 16
block: .quad 0, text, 5
failure: .quad 0x20023, 7
extended: .quad 0x20026, 300
text: .asciz "hello, world"`;

const sendOnUart = `
  mov x1, #0x09000000; adr x2, text
  mov w0, #0x301; str w0, [x1, #0x30]
1: ldr w0, [x1, #0x18]; tbnz w0, #5, 1b
  ldrb w0, [x2], #1; cbz w0, 2f
  strb w0, [x1]; b 1b
2:`;

export const consolePrograms: readonly { name: string; source: string; status: number; output: string }[] = (
  [
    [
      'the state at reset',
      'mrs x0, currentel; mrs x1, spsel; mrs x2, daif; add x0, x0, x1; add x0, x0, x2, lsr #2',
      253,
      '',
    ],
    ['WRITEC and WRITE0', `${call(3, 'text')}; ${call(4, 'text')}; mov x0, #3`, 3, 'hhello, world'],
    ['WRITE', `${open(':tt', 4)}; ${call(5, 'block')}`, 0, 'hello'],
    ['a closed handle', `${open(':tt', 4)}; ${call(2, 'block')}; ${call(2, 'block')}; ${call(19, 'block')}`, 9, ''],
    ['a missing file', `${open('no such file', 0)}; ${call(19, 'block')}`, 2, ''],
    [
      'the features',
      `${open(':semihosting-features', 0)}; ${call(6, 'block')}; ${call(4, 'text')}; ${call(12, 'block')}`,
      5,
      'SHFB\x03, world',
    ],
    ['an exit for another reason', call(0x18, 'failure'), 1, ''],
    ['the extended exit', call(0x20, 'extended'), 300 % 256, ''],
    ['the UART', sendOnUart, 0, 'hello, world'],
  ] as const
).map(([name, code, status, output]) => ({ name, source: program(code), status, output }));
