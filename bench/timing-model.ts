/** How quickly the timing model runs, and what sampling costs it in accuracy. Arguments are the sizes to try. */
import { arrayA, arrayB, arrayC, loop, repeat, set, streaming, timeRegion } from '../test/timing/support.js';

/** An f32 product of packed operands, in blocks of 32 by 32, with as many rows of A at a time as fill half of L2. */
function product(n: number): string {
  const rows = Math.min(n, 2 ** 21 / n);
  const twoSteps = (pair: number): string =>
    `ld1w {z0.s-z3.s}, pn8/z, [x0, #${4 * pair}, mul vl]\nld1w {z4.s-z7.s}, pn8/z, [x6, #${4 * pair}, mul vl]
     ${repeat(8, (i) => `fmopa za${i % 4}.s, p0/m, p0/m, z${i >> 1}.s, z${4 + 2 * (i >> 2) + (i % 2)}.s`)}`;
  const storeRows = (tile: number): string =>
    loop(
      19,
      16,
      `${repeat(2, (i) => `st1w {za${tile + i}h.s[w12, 0]}, p0, [x7, x${8 + i}, lsl #2]`)}
      add x7, x7, x5\nadd w12, w12, #1`,
    );
  const block = `zero {za}\nmov x6, x1\n${loop(19, n / 8, `${repeat(4, twoSteps)}\nadd x0, x0, #1024\nadd x6, x6, #1024`)}
    ${storeRows(0)}\n${storeRows(2)}`;
  const strip = `mov x0, x3\nmov x7, x2\n${loop(20, rows / 32, block)}\nmov x1, x6\nadd x2, x2, #128`;
  const panel = `${set('x1', arrayB)}\n${loop(21, n / 32, strip)}\nmov x3, x0\nsub x2, x7, x5\nadd x2, x2, #128`;
  return streaming(`${set('x3', arrayA)}\n${set('x2', arrayC)}\n${set('x5', 4 * n)}\nmov x8, #0\nmov x9, #16
    ${loop(22, n / rows, panel)}`);
}

function measure(n: number, sampleAfter?: number) {
  const before = process.cpuUsage();
  const report = timeRegion('', product(n), { sampleAfter });
  const { user, system } = process.cpuUsage(before);
  return { ...report, seconds: (user + system) / 1e6 };
}

const sizes = process.argv.length > 2 ? process.argv.slice(2).map(Number) : [512, 1024, 2048, 4096];
if (!sizes.every((n) => Number.isInteger(Math.log2(n)) && n >= 32 && n <= 16384)) {
  throw new Error('each size must be a power of two from 32 to 16384');
}
// The first run builds the instruction table and warms up the model's own code.
measure(512);
console.log('| Size | Instructions | Modelled GFLOP/s | CPU time | Without sampling | Error of sampling |');
console.log('| --: | --: | --: | --: | --: | --: |');
for (const n of sizes) {
  const [usual, full] = [measure(n), measure(n, Number.POSITIVE_INFINITY)];
  const error = usual.sampled ? `${(100 * (usual.ns / full.ns - 1)).toFixed(2)}%` : 'not sampled';
  const times = [usual, full].map(({ seconds }) => `${seconds.toFixed(1)} s`);
  const cells = [
    n,
    `${(usual.mix.total / 1e6).toFixed(1)} million`,
    Math.round((2 * n ** 3) / usual.ns),
    ...times,
    error,
  ];
  console.log(`| ${cells.join(' | ')} |`);
}
console.log(`\nPeak memory: ${Math.round(process.resourceUsage().maxRSS / 1024)} MiB`);
