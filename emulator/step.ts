/** The exact path: fetch, decode and carry out one word. */
import type { Fields } from '../isa/bits.js';
import type { Form, Instruction } from '../isa/form.js';
import { printWord } from '../isa/print.js';
import { formOf } from '../isa/table.js';
import type { Cpu } from './cpu.js';
import type { Semantics } from './implement.js';
import { illegality } from './legality.js';
import { implementations } from './semantics/index.js';
import { hex, Trap } from './trap.js';

const semantics = new Map(implementations.map(({ operation, run }) => [operation, run]));

export class Decoded implements Instruction {
  /** The row's fixed arguments and the word's fields. */
  readonly args: object;
  readonly run: Semantics;

  constructor(
    readonly form: Form,
    readonly word: number,
  ) {
    const { operation, args } = form.does;
    const run = semantics.get(operation);
    if (!run) throw new Error(`nothing implements the operation '${operation}'`);
    this.args = form.addFields(Object.assign({}, args as Fields), word);
    this.run = run;
  }

  /** Running needs only `args`, so these are not kept. */
  get fields(): Fields {
    return this.form.addFields({}, this.word);
  }
}

/** By the signed word, which an engine need not box. */
const decodedWords = new Map<number, Decoded>();

/** Undefined for a word that is unallocated. */
export function decodeWord(word: number): Decoded | undefined {
  const known = decodedWords.get(word | 0);
  if (known) return known;
  const form = formOf(word);
  if (!form) return undefined;
  const decoded = new Decoded(form, word >>> 0);
  decodedWords.set(word | 0, decoded);
  return decoded;
}

export function fetchWord(cpu: Cpu, address: number): number {
  if (address % 4 !== 0) {
    throw new Trap('alignment', `${hex(address)} is not a multiple of 4`, {
      address: BigInt(address),
      access: 'execute',
    });
  }
  const offset = cpu.memory.translate(address, 4, 'execute');
  if (offset >= 0) return cpu.store.view.getUint32(offset, true);
  cpu.memory.check(address, 4, 'execute');
  return new DataView(cpu.memory.peek(address, 4).buffer).getUint32(0, true);
}

/** Runs the instruction at the PC, which has been fetched and found legal. After a trap, the PC still points at it. */
export function execute(cpu: Cpu, decoded: Decoded): void {
  try {
    cpu.nextPc = cpu.pc + 4;
    decoded.run(cpu, decoded.args);
    cpu.pc = cpu.nextPc;
    cpu.executed++;
  } catch (error) {
    if (error instanceof Trap) error.locate(cpu.pc, printWord(decoded.word));
    throw error;
  }
}

function fetchLegal(cpu: Cpu): Decoded {
  let word: number | undefined;
  try {
    word = fetchWord(cpu, cpu.pc);
    const decoded = decodeWord(word);
    if (!decoded) throw new Trap('undefined', 'it is not an instruction');
    const trap = decoded.form.mode === 'any' ? undefined : illegality(cpu, decoded.form);
    if (trap) throw trap;
    return decoded;
  } catch (error) {
    if (error instanceof Trap) error.locate(cpu.pc, word === undefined ? undefined : printWord(word));
    throw error;
  }
}

/** Fetches and runs the instruction at the PC. After a trap, the PC still points at it. */
export function step(cpu: Cpu): Decoded {
  const decoded = fetchLegal(cpu);
  execute(cpu, decoded);
  return decoded;
}
