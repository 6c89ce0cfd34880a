/** Says briefly how two results of one instruction differ. */
import { describeFpcr, predicatesIn, scalarsIn, vectorsIn, zaSizeIn } from './draw.js';
import { memoryWindow, pristineWindow, type State } from './state.js';

const hexOf = (bytes: Buffer): string => Buffer.from(bytes).reverse().toString('hex');
const laneOf = (bytes: Buffer, size: number, lane: number): string =>
  hexOf(bytes.subarray((lane * size) / 8, ((lane + 1) * size) / 8));

function wholeWindow(state: State): Buffer {
  const window = Buffer.from(pristineWindow);
  window.set(state.changed, state.get('changedStart'));
  return window;
}

export function describeMachine(state: State): string {
  const { hasSve, vl, svl, isStreaming, isZaEnabled } = state.machine;
  const mode = `${isStreaming ? 'streaming' : 'not streaming'}, ZA ${isZaEnabled ? 'on' : 'off'}`;
  return `${hasSve ? `max, VL ${vl * 8}` : 'apple-m4'}, SVL ${svl * 8}, ${mode}, FPCR ${describeFpcr(state.get('fpcr'))}`;
}

interface Difference {
  readonly summary: string;
  /** Where in the source vectors to look. */
  readonly byte?: number;
}

function firstDifference(text: string, before: State, ours: State, theirs: State): Difference {
  const values = (name: string, show: (state: State) => string): string =>
    `${name}: ours ${show(ours)}, QEMU's ${show(theirs)}, before ${show(before)}`;
  const firstByte = (part: (state: State) => Buffer): number => {
    const [a, b] = [part(ours), part(theirs)];
    return a.findIndex((byte, i) => byte !== b[i]);
  };
  const lane = (name: string, part: (state: State) => Buffer, size: number, byte: number): Difference => {
    const index = Math.floor((byte * 8) / size);
    return { summary: values(`${name} ${size}-bit lane ${index}`, (state) => laneOf(part(state), size, index)), byte };
  };
  const control = (name: 'signal' | 'svcr' | 'nzcv' | 'fpcr' | 'fpsr'): Difference | undefined =>
    ours.get(name) === theirs.get(name)
      ? undefined
      : { summary: values(name, (state) => `0x${state.get(name).toString(16)}`) };
  const early = control('signal') ?? control('svcr');
  if (early) return early;
  const { vectorBytes, machine } = ours;
  const x = firstByte((state) => state.general) >> 3;
  if (x >= 0) return { summary: values(x === 31 ? 'sp' : `x${x}`, (state) => state.x(x).toString(16)) };
  const vectorByte = firstByte((state) => state.vectors);
  const z = Math.floor(vectorByte / vectorBytes);
  if (z >= 0) return lane(`z${z}`, (state) => state.z(z), vectorsIn(text).get(z) ?? 64, vectorByte % vectorBytes);
  const p = Math.floor((firstByte((state) => state.predicates) * 8) / vectorBytes);
  if (p >= 0) {
    const byte = 8 * firstByte((state) => state.p(p));
    return { summary: values(p === 16 ? 'ffr' : `p${p}`, (state) => hexOf(state.p(p))), byte };
  }
  const zaByte = firstByte((state) => state.za);
  const row = Math.floor(zaByte / machine.svl);
  if (row >= 0)
    return lane(`za[${row}]`, (state) => state.za.subarray(row * machine.svl), zaSizeIn(text), zaByte % machine.svl);
  const tableByte = firstByte((state) => state.zt0);
  if (tableByte >= 0) return lane('zt0', (state) => state.zt0, 32, tableByte);
  const at = firstByte(wholeWindow);
  const address = `[0x${(memoryWindow.address + at).toString(16)}]`;
  if (at >= 0) return { summary: values(address, (state) => hexOf(wholeWindow(state).subarray(at, at + 8))) };
  return control('nzcv') ?? control('fpcr') ?? control('fpsr') ?? { summary: 'the padding differs' };
}

/** The first difference, and the inputs in the 128-bit segment around it, from its first lane on. */
export function describeDifference(text: string, before: State, ours: State, theirs: State): string {
  const { summary, byte = 0 } = firstDifference(text, before, ours, theirs);
  const segment = Math.min(byte, before.vectorBytes - 1) & -16;
  const inputs = [
    ...[...vectorsIn(text)].map(([register, size]) => {
      const first = (segment * 8) / size;
      const lanes = Array.from({ length: 128 / size }, (_, i) => laneOf(before.z(register), size, first + i));
      return `z${register}[${first}…] ${lanes.join(' ')}`;
    }),
    [
      ...[...scalarsIn(text).keys()].map((register) => `x${register} ${before.x(register).toString(16)}`),
      ...predicatesIn(text).map((register) => `p${register} ${hexOf(before.p(register))}`),
      `nzcv ${before.get('nzcv').toString(2).padStart(4, '0')}`,
    ].join(', '),
  ];
  return [describeMachine(before), summary, ...inputs].join('\n    ');
}
