/** Draws a state in which an instruction does something worth comparing. It goes by the text, not by our fields. */
import type { Mode } from '../../../isa/row.js';
import type { Random } from '../random.js';
import { type Machine, memoryWindow, pristineWindow, State } from './state.js';
import { type Flavour, fillLanes, flavours, type LaneType, writeLane } from './values.js';

const suffixSizes: Readonly<Record<string, number>> = { b: 8, h: 16, s: 32, d: 64, q: 64 };

/** The vector registers that a text names, with their element sizes. */
export function vectorsIn(text: string): Map<number, number> {
  const found = new Map<number, number>();
  const pattern = /\b(?:[zv](\d+)(?:\.\d*([bhsdq]))?(?: - z(\d+))?|([bhsdq])(\d+))\b/g;
  for (const [, vector, suffix, last, prefix, scalar] of text.replace(/^\S+/, '').matchAll(pattern)) {
    const first = Number(vector ?? scalar);
    for (let register = first; register <= Number(last ?? first); register++) {
      found.set(register, suffixSizes[suffix ?? prefix ?? 'b']);
    }
  }
  return found;
}

export const zaSizeIn = (text: string): number => suffixSizes[/\bza\w*\.([bhsdq])/.exec(text)?.[1] ?? 'b'];

/** SP counts as register 31. */
export const scalarsIn = (text: string): Map<number, number> =>
  new Map(
    [...text.matchAll(/\b(?:([wx])(\d+)|w?sp)\b/g)].map(([, width, n]) => [Number(n ?? 31), width === 'w' ? 32 : 64]),
  );

export const predicatesIn = (text: string): number[] => [...text.matchAll(/\bpn?(\d+)\b/g)].map(([, n]) => Number(n));

const lengths = [16, 16, 16, 16, 16, 32, 32, 32, 32, 32, 64, 64, 64, 64, 128, 256];

/** One on which rows of this mode are legal. */
export function drawMachine(mode: Mode, random: Random): Machine {
  const needsFa64 = mode === 'neon' || mode === 'sve-only';
  const isStreaming = mode.startsWith('streaming') || random.chance(mode === 'sve' ? 0.5 : 0.15);
  const needsSve = isStreaming ? needsFa64 : mode.startsWith('sve');
  const hasSve = needsSve || random.chance(0.6);
  const isZaEnabled = /za$|zt0$/.test(mode);
  return { hasSve, isStreaming, isZaEnabled, vl: hasSve ? random.pick(lengths) : 16, svl: random.pick(lengths) };
}

const fpcrBits = { FIZ: 0, AH: 1, NEP: 2, EBF: 13, FZ16: 19, FZ: 24, DN: 25, AHP: 26 };

function drawFpcr(random: Random): number {
  if (random.chance(0.25)) return 0;
  const rounding = random.chance(0.5) ? 0 : random.below(4) << 22;
  return Object.values(fpcrBits).reduce((fpcr, bit) => (random.chance(0.3) ? fpcr | (1 << bit) : fpcr), rounding);
}

export function describeFpcr(fpcr: number): string {
  const names = Object.entries(fpcrBits).flatMap(([name, bit]) => ((fpcr >> bit) & 1 ? [name] : []));
  return [['RN', 'RP', 'RM', 'RZ'][(fpcr >> 22) & 3], ...names].join('+');
}

const place = (random: Random): number => random.word() / 2 ** 32;

function drawVectors(state: State, text: string, random: Random): void {
  const floatChance = /^(fscale|ftssel|ftsmul|fexpa)/.test(text) ? 0.6 : /^b?f/.test(text) ? 1 : 0;
  const typeOf = (size: number): LaneType => {
    if (size === 8 || !random.chance(floatChance)) return `i${size}` as LaneType;
    return size === 16 && text.startsWith('bf') ? 'bf16' : (`f${size}` as LaneType);
  };
  const usual = random.pick(flavours);
  const flavour = (): Flavour => (random.chance(0.7) ? usual : random.pick(flavours));
  const sharedPlace = random.chance(0.2) ? place(random) : undefined;
  fillLanes(state.vectors, 'i64', 'tame', place(random));
  let isTwin = false;
  for (const [register, size] of vectorsIn(text)) {
    isTwin = !isTwin;
    fillLanes(state.z(register), typeOf(size), flavour(), sharedPlace ?? place(random), isTwin);
  }
  if (!state.machine.isZaEnabled) return;
  fillLanes(state.zt0, 'i64', 'tame', place(random));
  fillLanes(state.za, typeOf(zaSizeIn(text)), flavour(), place(random));
}

function drawScalars(state: State, text: string, random: Random): void {
  fillLanes(state.general, 'i64', 'tame', place(random));
  const areRelated = random.chance(/^(while|cterm)/.test(text) ? 0.85 : 0.2);
  let first: bigint | undefined;
  for (const [register, size] of scalarsIn(text)) {
    const bytes = state.general.subarray(8 * register, 8 * register + size / 8);
    const type = `${text.startsWith('fmov') ? 'f' : 'i'}${size}` as LaneType;
    fillLanes(bytes, type, random.pick(flavours), place(random));
    const reach = random.pick([1, 4, state.vectorBytes / 4, state.vectorBytes, 4 * state.vectorBytes]);
    if (areRelated && first !== undefined) writeLane(bytes, size, 0, first + BigInt(random.between(-reach, reach)));
    // A destination comes first, and is no use to relate to.
    if (text.includes(`, ${size === 32 ? 'w' : 'x'}${register}`)) first ??= state.x(register);
  }
}

function fillPrefix(predicate: Buffer, bits: number): void {
  for (let i = 0; i < predicate.length; i++) predicate[i] = 0xff >> (8 - Math.max(0, Math.min(8, bits - 8 * i)));
}

function drawPredicate(predicate: Buffer, random: Random): void {
  const kind = random.pick(['all', 'all', 'prefix', 'random', 'random', 'dense', 'sparse', 'one', 'none']);
  const bit = random.below(8 * predicate.length);
  if (kind === 'all' || kind === 'none') predicate.fill(kind === 'all' ? 0xff : 0);
  else if (kind === 'prefix') fillPrefix(predicate, bit);
  else if (kind === 'one') predicate.fill(0)[bit >> 3] = 1 << (bit & random.pick([0, 4, 7]));
  else if (kind !== 'random') {
    predicate.forEach((byte, i) => {
      predicate[i] = kind === 'dense' ? byte | random.word() : byte & random.word();
    });
  }
}

function drawCounter(vectorBytes: number, random: Random): number {
  if (random.chance(0.15)) return random.word() & random.pick([0xffff, 0xffff, 0xfff0, 0]);
  const elementBytes = 1 << random.below(4);
  const count = random.chance(0.2) ? 0 : random.below((random.pick([1, 2, 4]) * vectorBytes) / elementBytes);
  return (random.chance(count ? 0.3 : 0.9) ? 0x8000 : 0) | ((2 * count + 1) * elementBytes);
}

function drawPredicates(state: State, text: string, random: Random): void {
  if (state.predicateCount === 0) return;
  fillLanes(state.predicates, 'i64', 'tame', place(random));
  for (const register of predicatesIn(text)) {
    if (text.includes(`pn${register}`)) state.p(register).writeUInt16LE(drawCounter(state.vectorBytes, random));
    else drawPredicate(state.p(register), random);
  }
  // FFR is defined only while its set bits come first.
  const drawFfr = (bytes: Buffer): void =>
    fillPrefix(bytes, random.chance(0.7) ? state.vectorBytes : random.below(state.vectorBytes));
  drawFfr(state.p(16));
  if (text.startsWith('wrffr')) drawFfr(state.p(predicatesIn(text)[0]));
}

const addressSyntax = / \[(?:x(\d+)|sp|z(\d+)\.([sd]))(?:, (?:([wx])(\d+)|z(\d+)\.([sd])))?([^\]]*)\]/;

/** Points the address at the middle of a page of the window, or sometimes at its end. */
function aimAddress(state: State, text: string, random: Random): void {
  const match = text.startsWith('adr') ? null : addressSyntax.exec(text);
  if (!match) return;
  const [, xBase = '31', zBase, baseSuffix, offsetWidth, xOffset, zOffset, offsetSuffix, modifier] = match;
  const isSpeculative = /^ld[fn]f1/.test(text);
  const alignment = xBase === '31' && !zBase ? 16 : random.pick([16, 16, 8, isSpeculative ? 8 : 1]);
  const isAtEnd = random.chance(0.12);
  const jitter = isAtEnd
    ? -random.below(random.pick([1, 4]) * state.vectorBytes + 16)
    : isSpeculative
      ? 0
      : random.below(256);
  const base =
    memoryWindow.address + (isAtEnd ? memoryWindow.bytes : memoryWindow.bytes / 2 + 2048) + (jitter & -alignment);
  const offset = (size: number): bigint => {
    const value = BigInt(random.between(modifier.includes('uxt') || zBase ? 0 : -40, 40));
    return size === 64 ? value : BigInt.asUintN(32, value) | (random.bits(32) << 32n);
  };
  const setLanes = (register: string, suffix: string, draw: () => bigint): void => {
    const size = suffixSizes[suffix];
    for (let lane = 0; lane < (8 * state.vectorBytes) / size; lane++) writeLane(state.z(+register), size, lane, draw());
  };
  if (xOffset) state.setX(+xOffset, offset(offsetWidth === 'w' ? 32 : 64));
  if (zOffset) setLanes(zOffset, offsetSuffix, () => offset(modifier.includes('xtw') ? 32 : 64));
  if (zBase) setLanes(zBase, baseSuffix, () => BigInt(base - random.below(200)));
  else state.setX(+xBase, base);
  state.set(
    'usesMemory',
    Number(!/^(ld[1-4nfpru]|prf)/.test(text) || /^ldu(max|min)/.test(text) || random.chance(0.1)),
  );
  // A compare-and-swap stores only if its first operand matches.
  if (text.startsWith('cas') && !isAtEnd && random.chance(0.5)) matchMemory(state, text, +xBase, base);
}

function matchMemory(state: State, text: string, baseRegister: number, address: number): void {
  const [, isPair, width, register] = /^cas(p?)\w* ([wx])(\d*)/.exec(text) ?? [];
  const bytes = width === 'w' ? 4 : 8;
  for (let i = 0; register && i < (isPair ? 2 : 1); i++) {
    const at = address - memoryWindow.address + i * bytes;
    if (![baseRegister, 31].includes(+register + i))
      pristineWindow.copy(state.general, 8 * (+register + i), at, at + bytes);
  }
}

export function drawState(word: number, text: string, machine: Machine, random: Random): State {
  const state = State.blank(machine);
  state.set('word', word);
  state.set('nzcv', random.below(16));
  state.set('fpcr', drawFpcr(random));
  state.set('fpsr', random.chance(0.8) ? 0 : random.word() & 0x0800009f);
  drawScalars(state, text, random);
  drawVectors(state, text, random);
  drawPredicates(state, text, random);
  aimAddress(state, text, random);
  return state;
}
