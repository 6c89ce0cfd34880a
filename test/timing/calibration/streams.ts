/** The published loops over arrays. Each is timed in its steady state, with the caches as an earlier pass leaves them. */
import type { Timer } from '../../../emulator/timing/index.js';
import { Random } from '../../support/random.js';
import { arrayA, arrayB, KiB, loop, MiB, repeat, set, timeRegion } from '../support.js';
import type { Outcome, Programs } from './outcome.js';

const start = 'smstart\nptrue p0.s\nptrue pn8.s';
/** A long pass is cut short at this many bytes, and short ones repeat until they have moved a quarter of a MiB. */
const longestSample = 8 * MiB;
const passesFor = (bytes: number) => Math.ceil((256 * KiB) / bytes);

/** x0 reads one array and x1 writes another, each by `step` bytes a turn. `bytes` is the size of both together. */
function timeStream(work: string, bytes: number, step: number, body: string): Outcome {
  const [reads, writes] = [work !== 'store', work !== 'load'];
  const arrays = Number(reads) + Number(writes);
  const turns = Math.floor(Math.min(bytes, longestSample) / arrays / step);
  const advance = `${reads ? `add x0, x0, #${step}` : ''}\n${writes ? `add x1, x1, #${step}` : ''}`;
  const pass = `mov x0, x2\nmov x1, x3\n${loop(9, turns, `${body}\n${advance}`)}`;
  const prepare = (_: unknown, timer: Timer) => {
    for (let done = 0; done < Math.min(bytes, 40 * MiB) / arrays; done += KiB) {
      if (reads) timer.warm(arrayA + done, KiB);
      if (writes) timer.warm(arrayB + done, KiB, true);
    }
  };
  const before = `${start}\n${set('x2', arrayA)}\n${set('x3', arrayB)}`;
  const { ns } = timeRegion(before, loop(10, passesFor(bytes), pass), { prepare });
  return { work: passesFor(bytes) * turns * step * arrays, ns };
}

function transfers(direction: 'ld' | 'st', count: number, registers = 1): string {
  const [predicate, base] = direction === 'ld' ? ['/z', 'x0'] : ['', 'x1'];
  return repeat(count, (index) => {
    const first = index * registers;
    const operands = registers === 1 ? `{z${first}.s}, p0` : `{z${first}.s-z${first + registers - 1}.s}, pn8`;
    return `${direction}1w ${operands}${predicate}, [${base}, #${first}, mul vl]`;
  });
}

export const fourProducts = repeat(4, (tile) => `fmopa za${tile}.s, p0/m, p0/m, z${tile >> 1}.s, z${2 + (tile % 2)}.s`);
const operationsPerTurn = 4 * 512;

/** One pointer crosses the buffer, and two that lie apart cross half of it. */
function threeStreams(bytes: number): Outcome {
  const turns = bytes / 128;
  const body = `${transfers('ld', 2)}\nld1w {z2.s}, p0/z, [x1, x4, lsl #2]\nld1w {z3.s}, p0/z, [x2, x4, lsl #2]
    ${fourProducts}\nadd x0, x0, #128\nadd x4, x4, #16`;
  const pass = `mov x0, x1\nmov x4, #0\n${loop(9, turns, body)}`;
  const before = `${start}\n${set('x1', arrayA)}\n${set('x2', arrayA + Math.min(256 * KiB, bytes / 2))}`;
  const prepare = (_: unknown, timer: Timer) => {
    for (let done = 0; done < bytes; done += KiB) for (const at of [done, done / 2]) timer.warm(arrayA + at, KiB);
  };
  const { ns } = timeRegion(before, loop(10, passesFor(bytes), pass), { prepare, sampleAfter: 2 ** 18 });
  return { work: passesFor(bytes) * turns * operationsPerTurn, ns };
}

export const streamPrograms: Programs = {
  stream({ work, bytes, unroll, registers }) {
    const loads = transfers('ld', work === 'store' ? 0 : unroll, registers);
    const stores = transfers('st', work === 'load' ? 0 : unroll, registers);
    return timeStream(work, bytes, 64 * unroll * registers, `${loads}\n${stores}`);
  },

  addStream({ bytes }) {
    const additions = repeat(4, (z) => `fadd z${z}.s, z${z}.s, z4.s`);
    return timeStream('copy', bytes, 256, `${transfers('ld', 4)}\n${additions}\n${transfers('st', 4)}`);
  },

  productStream({ bytes, streams }) {
    if (streams === 3) return threeStreams(bytes);
    const { work, ns } = timeStream('load', bytes, 256, `${transfers('ld', 4)}\n${fourProducts}`);
    return { work: (work / 256) * operationsPerTurn, ns };
  },

  /** Each line holds the address of the next, in a random cycle. */
  pointerChase({ bytes }) {
    const random = new Random(1);
    const order = Array.from({ length: bytes / 128 }, (_, line) => line);
    for (let index = order.length - 1; index > 0; index--) {
      const other = random.below(index + 1);
      [order[index], order[other]] = [order[other], order[index]];
    }
    const addressAt = (index: number) => arrayA + 128 * order[index % order.length];
    const turns = 2 ** 13;
    const chase = loop(9, turns, 'ldr x0, [x0]');
    // Warming fills only L2, so an array that fits L1 is walked once first.
    const before = `${set('x0', addressAt(0))}\n${order.length <= turns ? chase : ''}`;
    const { ns } = timeRegion(before, chase, {
      mapped: bytes,
      prepare({ memory }, timer) {
        for (let index = 0; index < turns; index++) memory.save(addressAt(index), 64, BigInt(addressAt(index + 1)));
        for (let index = 0; index < order.length; index++) timer.warm(addressAt(index), 8);
      },
    });
    return { work: turns, ns };
  },
};
