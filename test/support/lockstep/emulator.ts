/** Runs states on our emulator. */
import { Cpu } from '../../../emulator/cpu.js';
import { layout, pOffset, zOffset } from '../../../emulator/layout.js';
import { permissions } from '../../../emulator/memory.js';
import { run } from '../../../emulator/run.js';
import { decodeWord, fetchWord, step } from '../../../emulator/step.js';
import { emittersOf } from '../../../emulator/translate/emitters/index.js';
import { Trap, type TrapKind } from '../../../emulator/trap.js';
import { parseProfile } from '../../../isa/features.js';
import { memoryWindow, pristineWindow, State, slot } from './state.js';

/** Carries out the one instruction at the PC, or throws its trap. */
export type Way = (cpu: Cpu) => void;

/**
 * Each word costs a module, so only one in eight is translated: more draws reach more. A word that no emitter takes
 * would only be compiled into a call of `step`.
 */
function translated(cpu: Cpu): void {
  const word = fetchWord(cpu, cpu.pc);
  const isChosen = Math.imul(word ^ Number(cpu.x(0, 32)), 0x9e3779b1) >>> 29 === 0;
  const hasEmitter = emittersOf(decodeWord(word)?.form.row.does.operation ?? '').length > 0;
  if (isChosen && hasEmitter) run(cpu, { until: cpu.pc + 4, fastPaths: 'eager' });
  else step(cpu);
}

export const ways: Readonly<Record<string, Way>> = { exact: step, translated };

export const sigill = 4;
const signals: Partial<Record<TrapKind, number>> = { breakpoint: 5, alignment: 7, unmapped: 11, permission: 11 };

function newCpu(profile: string): Cpu {
  const cpu = new Cpu({ profile: parseProfile(profile), svl: 128, memoryBytes: 2 ** 20 });
  cpu.memory.map(slot.address, slot.pageBytes, permissions('rwx'));
  cpu.memory.save(slot.address + 4, 32, BigInt(slot.branchBack));
  cpu.memory.map(memoryWindow.address, memoryWindow.bytes, permissions('rw'));
  cpu.memory.poke(memoryWindow.address, pristineWindow);
  return cpu;
}

const cpus = [newCpu('apple-m4'), newCpu('max')];

/** Visits each run of register bytes, with its place in the state and in the store. */
function forEachSpan(state: State, visit: (span: Buffer, offset: number) => void): void {
  visit(state.general, layout.x);
  for (let register = 0; register < 32; register++) visit(state.z(register), zOffset(register));
  for (let register = 0; register < state.predicateCount; register++) visit(state.p(register), pOffset(register));
  visit(state.zt0, layout.zt0);
  visit(state.za, layout.za);
}

/** The span of whole blocks in which the window no longer is as it was. */
function changeIn(window: Uint8Array): { start: number; end: number } {
  let [start, end] = [0, window.length as number];
  if (pristineWindow.equals(window)) return { start, end: start };
  for (const size of [4096, memoryWindow.block]) {
    const isIntact = (at: number): boolean => pristineWindow.compare(window, at, at + size, at, at + size) === 0;
    while (isIntact(start)) start += size;
    while (isIntact(end - size)) end -= size;
  }
  return { start, end };
}

function load(cpu: Cpu, state: State): void {
  const { vl, svl, isStreaming, isZaEnabled } = state.machine;
  Object.assign(cpu, { nonStreamingBytes: vl, streamingBytes: svl, isStreaming, isZaEnabled, pc: slot.address });
  for (const name of ['nzcv', 'fpcr', 'fpsr'] as const) cpu[name] = state.get(name);
  forEachSpan(state, (span, offset) => cpu.store.bytes.set(span, offset));
  cpu.memory.save(slot.address, 32, BigInt(state.get('word')));
}

/** Also puts the window back as it was. */
function save(cpu: Cpu, before: State): State {
  const offset = cpu.memory.translate(memoryWindow.address, memoryWindow.bytes, 'read');
  const window = cpu.store.bytes.subarray(offset, offset + memoryWindow.bytes);
  const { start, end } = before.get('usesMemory') ? changeIn(window) : { start: 0, end: 0 };
  const after = State.blank(
    { ...before.machine, isStreaming: cpu.isStreaming, isZaEnabled: cpu.isZaEnabled },
    end - start,
  );
  for (const name of ['word', 'usesMemory'] as const) after.set(name, before.get(name));
  for (const name of ['nzcv', 'fpcr', 'fpsr'] as const) after.set(name, cpu[name]);
  forEachSpan(after, (span, at) => span.set(cpu.store.bytes.subarray(at, at + span.length)));
  after.set('changedStart', start);
  after.changed.set(window.subarray(start, end));
  window.set(pristineWindow.subarray(start, end), start);
  return after;
}

/** The state after the word, with the signal that Linux would send for a trap. */
export function runOnEmulator(before: State, way: Way): State {
  const cpu = cpus[before.get('hasSve')];
  load(cpu, before);
  try {
    way(cpu);
    return save(cpu, before);
  } catch (error) {
    const after = save(cpu, before);
    if (!(error instanceof Trap)) throw error;
    after.set('signal', signals[error.kind] ?? sigill);
    return after;
  }
}
