/** Random programs leave the same state, instruction count and traps whether they are translated or not. */
import { expect, test } from 'vitest';
import type { Cpu } from '../../emulator/cpu.js';
import { layout } from '../../emulator/layout.js';
import { type RunOptions, run } from '../../emulator/run.js';
import { emittersOf } from '../../emulator/translate/emitters/index.js';
import type { Form } from '../../isa/form.js';
import { parseInstruction } from '../../isa/parse.js';
import { printWord } from '../../isa/print.js';
import { allForms } from '../../isa/table.js';
import { drawInstruction } from '../support/forms.js';
import { codeAddress, dataAddress, dataBytes, machineWith, trapOf } from '../support/machine.js';
import { Random } from '../support/random.js';

const isScalar = ({ row }: Form) => row.mode === 'any' || row.mode === 'fp';
const isBranch = ({ row }: Form) => row.does.operation.startsWith('branch');
const byOperation = new Map<string, Form[]>();
for (const form of allForms()) {
  const { operation } = form.row.does;
  const isWanted = emittersOf(operation).length > 0 || /Exclusive|switchMode/.test(operation);
  if (isWanted && !isBranch(form)) byOperation.set(operation, [...(byOperation.get(operation) ?? []), form]);
}
const families = [...byOperation.values()];
const scalarFamilies = families.map((forms) => forms.filter(isScalar)).filter((forms) => forms.length > 0);

const wordOf = (text: string) => parseInstruction(text).word;
const length = 120;

/** An instruction, after what aims its address at the data, or now and then at the data's edge. */
function drawWork(random: Random): number[] {
  const forms = random.chance(0.2)
    ? byOperation.get('scalarAccess')
    : random.pick(random.chance(0.8) ? scalarFamilies : families);
  const instruction = drawInstruction(random.pick(forms ?? []), random);
  if (!instruction) return [];
  const { xn, xm } = instruction.fields;
  const texts = xm === undefined || xm === 31 ? [] : [`mov x${xm}, #${random.below(64)}`];
  if (xn !== undefined) {
    const base = xn === 31 ? 'sp' : `x${xn}`;
    const start = dataAddress + (random.chance(0.1) ? random.pick([0, dataBytes]) : dataBytes / 2);
    texts.push(`mov x9, #${start}`, `sub ${base}, x9, #${random.below(24)}`);
  }
  return [...texts.map(wordOf), instruction.word];
}

function drawBranch(random: Random, index: number): number[] {
  const target = random.chance(0.85) ? Math.min(index + random.between(2, 8), length) : random.below(length);
  const offset = `#${4 * (target - index)}`;
  const register = `x${random.below(31)}`;
  const condition = random.pick('eq ne hs lo mi pl vs vc hi ls ge lt gt le al'.split(' '));
  const direct = [
    `b.${condition}`,
    `b.${condition}`,
    `cbz ${register},`,
    `tbnz ${register}, #${random.below(64)},`,
    'bl',
  ];
  if (random.chance(0.85)) return [wordOf(`${random.pick(direct)} ${offset}`)];
  return [`adr x30, ${offset}`, random.pick(['ret', 'br x30', 'blr x30'])].map(wordOf);
}

function drawProgram(random: Random): number[] {
  const words: number[] = [];
  while (words.length < length) {
    const compare = `cmp ${random.pick(['w1, w2', 'x3, x4', 'x5, #0', 'w6, w6'])}`;
    if (random.chance(0.1)) words.push(wordOf(compare));
    words.push(...(random.chance(0.15) ? drawBranch(random, words.length) : drawWork(random)));
  }
  return [...words, wordOf(`b #${-4 * words.length}`)];
}

const edges = [0n, 1n, -1n, 2n ** 31n, 2n ** 31n - 1n, 2n ** 32n - 1n, 2n ** 63n, 2n ** 63n - 1n];

function scramble(cpu: Cpu, random: Random): void {
  for (let register = 0; register < 32; register++) {
    cpu.setXOrSp(register, random.chance(0.4) ? random.pick(edges) : random.bits(64));
    cpu.setLanes(register, 64, [random.bits(64), random.bits(64)]);
  }
  const middle = Uint8Array.from({ length: 1024 }, () => random.below(256));
  cpu.memory.poke(dataAddress + dataBytes / 2 - 512, middle);
}

/** Goes on after each trap, and notes what the state was there. */
function outcomeOf(words: number[], seed: number, fastPaths: RunOptions['fastPaths']) {
  const { cpu, until } = machineWith(new Uint8Array(Uint32Array.from(words).buffer), { cpu: 'max', svl: 256 });
  scramble(cpu, new Random('state', seed));
  const registers = () =>
    `${cpu.pc} ${cpu.executed} ${Buffer.from(cpu.store.bytes.subarray(0, layout.p)).toString('hex')}`;
  const history: string[] = [];
  const limit = 1500;
  while (cpu.executed < limit && history.length < 40) {
    const trap = trapOf(() => run(cpu, { limit: limit - cpu.executed, fastPaths }));
    history.push(`${trap?.message} ${registers()}`);
    cpu.pc = cpu.pc >= codeAddress && cpu.pc < until - 4 ? cpu.pc + 4 : codeAddress;
  }
  const rest = Buffer.concat([
    cpu.store.bytes.subarray(layout.p, layout.scratch),
    cpu.memory.peek(dataAddress, dataBytes),
  ]);
  return { history, rest };
}

test.each([0, 1, 2, 3])('random programs, batch %i', (batch) => {
  for (let seed = 25 * batch; seed < 25 * (batch + 1); seed++) {
    const words = drawProgram(new Random('program', seed));
    const [exact, translated] = ([false, 'eager'] as const).map((fastPaths) => outcomeOf(words, seed, fastPaths));
    const listing = `seed ${seed}:\n${words.map(printWord).join('\n')}`;
    expect(translated.history, listing).toEqual(exact.history);
    expect(translated.rest.equals(exact.rest), listing).toBe(true);
  }
});
