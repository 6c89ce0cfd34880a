/**
 * Published matrix products, rebuilt from their descriptions. Large ones are sampled: a few strips of each phase run
 * with the caches as the rest would leave them, and their time is scaled up.
 */
import type { Timer } from '../../../emulator/timing/index.js';
import { arrayA, arrayB, arrayC, arrayD, arrayE, loop, repeat, set, streaming, timeRegion } from '../support.js';
import type { Parameters, Programs } from './outcome.js';
import { fourProducts } from './streams.js';

const [packedA, packedB] = [arrayD, arrayE];
/** About how many steps of the innermost loop a sample has. */
const sampleSteps = 2 ** 15;

/** An address, a length, and whether it was written. */
type Buffer = readonly [number, number, boolean?];

/** Many products share a phase. */
const knownTimes = new Map<string, number>();

function timeWarm(buffers: readonly Buffer[], code: string): number {
  const prepare = (_: unknown, timer: Timer) => {
    for (const buffer of buffers) timer.warm(...buffer);
  };
  const key = `${buffers} ${code}`;
  const ns = knownTimes.get(key) ?? timeRegion('', code, { prepare }).ns;
  knownTimes.set(key, ns);
  return ns;
}

/** Runs `body` `turns` times, moving each of some registers on by its step, and then puts them back. */
function sweep(counter: number, turns: number, steps: Record<string, number>, body: string): string {
  const each = (line: (register: string, step: number) => string) =>
    Object.entries(steps)
      .map(([register, step]) => line(register, step))
      .join('\n');
  const add = (register: string, step: number, name = 'add') =>
    step < 4096
      ? `${name} ${register}, ${register}, #${step}`
      : `${set('x17', step)}\n${name} ${register}, ${register}, x17`;
  return `${loop(counter, turns, `${body}\n${each(add)}`)}\n${each((register, step) => add(register, step * turns, 'sub'))}`;
}

const pointers = (...addresses: number[]) => repeat(addresses.length, (index) => set(`x${index}`, addresses[index]));

/** A block of C as tiles. */
function blockOf(bits: number, tiles: number) {
  const [rows, lanes] = [Math.min(tiles, 2), 512 / bits];
  const columns = tiles / rows;
  return { bytes: bits / 8, rows, columns, lanes, height: rows * lanes, width: columns * lanes };
}
type Block = ReturnType<typeof blockOf>;

/** x0 walks packed A, x1 walks B, whose rows are x4 bytes apart, and x2 points at C, whose rows are x5 apart. */
function blockCode({ bytes, rows, columns, lanes }: Block, depth: number, accumulates: boolean): string {
  const [type, unit, shift] = bytes === 4 ? ['s', 'w', 2] : ['d', 'd', 3];
  const load = (z: number, base: string, offset = 0) =>
    `ld1${unit} ${rows === 1 ? `{z${z}.${type}}, p0` : `{z${z}.${type}-z${z + 1}.${type}}, pn8`}/z, [${base}, #${offset}, mul vl]`;
  const step = `${load(0, 'x0')}\n${repeat(Math.ceil(columns / 2), (pair) => load(2 + 2 * pair, 'x6', 2 * pair))}
    ${repeat(rows * columns, (t) => `fmopa za${t}.${type}, p0/m, p0/m, z${Math.floor(t / columns)}.${type}, z${2 + (t % columns)}.${type}`)}
    add x0, x0, #${64 * rows}\nadd x6, x6, x4`;
  const slice = (name: string, tile: number) =>
    `${name}1${unit} {za${tile}h.${type}[w12, 0]}, p0${name === 'ld' ? '/z' : ''}, [x6, x7, lsl #${shift}]`;
  const move = (name: string) =>
    repeat(columns, (column) => {
      const tile = (row: number) =>
        loop(19, lanes, `${slice(name, row * columns + column)}\nadd x6, x6, x5\nadd w12, w12, #1`);
      return `mov x6, x2\nmov x7, #${column * lanes}\n${repeat(rows, tile)}`;
    });
  return `${accumulates ? move('ld') : 'zero {za}'}\nmov x6, x1\n${loop(19, depth, step)}\n${move('st')}`;
}

interface Panel {
  readonly block: Block;
  readonly m: number;
  readonly n: number;
  readonly k: number;
  /** In elements. Without `ldb`, B is packed. */
  readonly ldb?: number;
  readonly ldc: number;
  readonly accumulates?: boolean;
  /** What was used before A, the oldest first. */
  readonly earlier: readonly Buffer[];
}

/** The time for each strip of B against every strip of packed A. */
function timePanel({ block, m, n, k, ldb, ldc, accumulates = false, earlier }: Panel): number {
  const { bytes, height, width } = block;
  const blocks = Math.min(m / height, 32);
  const strips = Math.min(n / width, Math.ceil(sampleSteps / blocks / k));
  const strip = `${set('x0', packedA)}\n${sweep(20, blocks, { x2: height * ldc * bytes }, blockCode(block, k, accumulates))}`;
  const code = `${pointers(0, ldb ? arrayB : packedB, arrayC, 0, (ldb ?? width) * bytes, ldc * bytes)}
    ${streaming(sweep(21, strips, { x1: width * bytes * (ldb ? 1 : k), x2: width * bytes }, strip))}`;
  return (timeWarm([...earlier, [packedA, m * k * bytes]], code) * m * n) / (blocks * height * strips * width);
}

/** With Neon, a square of 128-bit rows at a time. */
function timePackingA({ bytes, height }: Block, m: number, k: number, lda: number, earlier: readonly Buffer[]): number {
  const side = 16 / bytes;
  const turn = (type: string, from: number, apart: number) =>
    repeat(
      side,
      (i) =>
        `trn${i & apart ? 2 : 1} v${from + 4 + i}.${type}, v${from + (i & ~apart)}.${type}, v${from + (i | apart)}.${type}`,
    );
  const square = `${repeat(side, (row) => `ldr q${row}, [x0, x${4 + row}]`)}
    ${side === 4 ? `${turn('4s', 0, 1)}\n${turn('2d', 4, 2)}` : turn('2d', 0, 1)}
    ${repeat(side, (row) => `str q${2 * side + row}, [x1, #${row * height * bytes}]`)}`;
  const rows = sweep(19, k / side, { x0: 16, x1: side * height * bytes }, square);
  const strip = sweep(20, height / side, { x0: side * lda * bytes, x1: 16 }, rows);
  const strips = Math.min(m / height, Math.ceil(sampleSteps / height / k));
  const code = `${pointers(arrayA, packedA, 0, 0, ...[0, 1, 2, 3].map((row) => row * lda * bytes))}
    ${sweep(21, strips, { x0: height * lda * bytes, x1: height * k * bytes }, strip)}`;
  return (timeWarm(earlier, code) * m) / (strips * height);
}

/** A strip at a time, as `memcpy` would copy its rows. */
function timePackingB({ bytes, width }: Block, k: number, n: number, earlier: readonly Buffer[]): number {
  const row = repeat((width * bytes) / 32, (i) => `ldp q0, q1, [x0, #${32 * i}]\nstp q0, q1, [x1, #${32 * i}]`);
  const strip = sweep(19, k, { x0: n * bytes, x1: width * bytes }, row);
  const strips = Math.min(n / width, 4);
  const code = `${pointers(arrayB, packedB)}\n${sweep(20, strips, { x0: width * bytes, x1: width * bytes * k }, strip)}`;
  return (timeWarm(earlier, code) * n) / (strips * width);
}

/** Scratch buffers are cleared when they are allocated. */
function timeClearing(bytes: number, earlier: readonly Buffer[]): number {
  const sample = Math.min(bytes, 2 ** 18);
  const code = `${pointers(packedA)}\n${sweep(19, sample / 32, { x0: 32 }, 'stp q0, q0, [x0]')}`;
  return (timeWarm(earlier, code) * bytes) / sample;
}

function product({ n, bits, tiles, mc = n, kc = n, packsB, ldb = n }: Parameters) {
  const block = blockOf(bits, tiles);
  const depths = Math.ceil(n / kc);
  const [m, k] = [Math.min(mc, n), n / depths];
  // This much of an array is enough to push out all that came before.
  const sized = (address: number, elements: number, isWritten = false): Buffer => [
    address,
    Math.min(elements * block.bytes, 3 * 2 ** 23),
    isWritten,
  ];
  const [a, b, c] = [sized(arrayA, n * n), sized(arrayB, n * ldb), sized(arrayC, n * n, true)];
  const scratch = [sized(packedA, m * k, true), ...(packsB ? [sized(packedB, k * n, true)] : [])];
  const previousCall = n * n * block.bytes > 2 ** 23 ? [c] : [a, b, ...scratch, c];
  const cleared = previousCall.length > 1 ? [...previousCall, ...scratch] : [c];
  const earlier = previousCall.length > 1 ? [b, c, ...scratch, a] : [];
  const panel = { block, m, n, k, ldb: packsB ? undefined : ldb, ldc: n, earlier };
  const panels = timePanel(panel) + (depths > 1 ? (depths - 1) * timePanel({ ...panel, accumulates: true }) : 0);
  const ns =
    timeClearing((m + (packsB ? n : 0)) * k * block.bytes, previousCall) +
    (packsB ? depths * timePackingB(block, k, n, cleared) : 0) +
    (n / m) * (depths * timePackingA(block, m, k, n, cleared) + panels);
  return { work: 2 * n ** 3, ns };
}

export const productPrograms: Programs = {
  product,

  /** The panel alone, on 1,024 rows and columns of a C that does not fit the cache beside A. */
  strideProbe({ k, ldb }) {
    const rows = Array.from({ length: k }, (_, row): Buffer => [arrayB + 4 * row * ldb, 4096]);
    const earlier: Buffer[] = [[arrayC, 2 ** 24, true], ...rows];
    const ns = timePanel({ block: blockOf(32, 4), m: 1024, n: 1024, k, ldb, ldc: 1024, earlier });
    return { work: 2 * 1024 ** 2 * k, ns };
  },

  /** Nothing is packed, and C passes through Z one column at a time. */
  plainProduct({ n }) {
    const pair = (name: string, z: number, base: string) =>
      repeat(2, (i) => `${name}1w {z${z + i}.s}, p0${name === 'ld' ? '/z' : ''}, [${base}, #${i}, mul vl]`);
    const columns = (body: (slice: (z: number) => string) => string) => {
      const half = (side: number) =>
        loop(19, 16, `${body((z) => `za${side + 2 * z}v.s[w12, 0]`)}\nadd x6, x6, x4\nadd w12, w12, #1`);
      return `mov x6, x2\n${repeat(2, half)}`;
    };
    const step = `${pair('ld', 0, 'x6')}\n${pair('ld', 2, 'x7')}\n${fourProducts}\nadd x6, x6, x4\nadd x7, x7, x4`;
    const block = `${columns((slice) => `${pair('ld', 0, 'x6')}\n${repeat(2, (z) => `mova ${slice(z)}, p0/m, z${z}.s`)}`)}
      mov x6, x0\nmov x7, x1\n${loop(19, n, step)}
      ${columns((slice) => `${repeat(2, (z) => `mova z${z}.s, p0/m, ${slice(z)}`)}\n${pair('st', 0, 'x6')}`)}`;
    const strip = sweep(20, n / 32, { x0: 128, x2: 128 }, block);
    const code = `${pointers(arrayA, arrayB, arrayC, 0, 4 * n)}\n${streaming(sweep(21, 4, { x1: 128, x2: 128 * n }, strip))}`;
    const buffers = [arrayA, arrayB, arrayC].map((address): Buffer => [address, 4 * n * n]);
    return { work: 2 * n * n * 128, ns: timeWarm(buffers, code) };
  },
};
