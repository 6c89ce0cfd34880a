/** The table for one thread on the performance cluster of an Apple M4. docs/timing-model.md lists the sources. */
import type { Chip, ChipEntry } from './chip.js';
import type { CostClass } from './costs.js';

const from =
  (source: string) =>
  (value: number): ChipEntry => ({ value, measured: source });
const assumed = (value: number, reason = 'no measurement was found'): ChipEntry => ({ value, assumed: reason });
const fitted = (value: number, to: string): ChipEntry => assumed(value, `fitted to ${to}`);

const instructions = from('tzakharko/m4-sme-exploration@80ec71b, instruction benchmarks');
const streams = from('tzakharko/m4-sme-exploration@80ec71b, results/sme-memcpy.json');
const helloSme = from('Hello SME (arXiv 2409.18779), as quoted in kets01/MLC-Project@a17d50d');
const mlc = from('kets01/MLC-Project@a17d50d');
const hmc = from('vdeviatkov/hpc-math-core@38d53c0');
const blake3 = from('johnservil/BLAKE3, NOTES-servil.md');
const typical = (value: number): ChipEntry => assumed(value, "typical of Apple's performance cores");

const cost = <Name extends CostClass>(name: Name, issue: ChipEntry, latency: ChipEntry) =>
  ({ [`${name}.issue`]: issue, [`${name}.latency`]: latency }) as Record<`${Name}.${'issue' | 'latency'}`, ChipEntry>;

const likeFmla = (value: number): ChipEntry => assumed(value, 'as FMLA');
const loadLatency = assumed(16);

export const appleM4: Chip = {
  name: 'apple-m4',
  entries: {
    'unit.vectorBits': hmc(512),
    'unit.gigahertz': instructions(3.915),
    'unit.width': assumed(4, 'at least 2 was measured'),
    'unit.queue': fitted(128, 'products whose operand misses L2'),
    'unit.window': assumed(64),
    'unit.toCoreCycles': assumed(60),
    'unit.modeSwitchNs': mlc(4.6),

    ...cost('outer.f32', instructions(1), instructions(4)),
    ...cost('outer.f64', instructions(1), instructions(4)),
    ...cost('outer.f16', instructions(2), instructions(8)),
    ...cost('outer.i32', instructions(2), instructions(4)),
    ...cost('outer.i64', instructions(1), instructions(4)),
    ...cost('outer.bits', assumed(2, 'as SMOPA'), assumed(4, 'as SMOPA')),
    'outer.precisionSwitchCycles': instructions(1),

    ...cost('array.multiply', instructions(0.5), instructions(4)),
    ...cost('array.floatDot', instructions(0.5), instructions(8)),
    ...cost('array.long', instructions(0.5), instructions(4)),
    ...cost('array.add', likeFmla(0.5), likeFmla(4)),
    'array.bankCycles': instructions(2),
    'array.bankVectors': instructions(8),
    'array.sharedOperandFactor': assumed(1, 'as the forms that take two lists'),

    ...cost('tile.add', assumed(1, 'as FMOPA'), assumed(4, 'as FMOPA')),
    ...cost('tile.zero', assumed(1, 'as FMOPA'), assumed(4, 'as FMOPA')),
    ...cost('move.toZa', mlc(1), assumed(4)),
    ...cost('move.fromZa', mlc(1), fitted(14, 'a product that reads its tiles slice by slice')),

    ...cost('z.lookup', assumed(1), assumed(4)),
    ...cost('z.simple', blake3(1), assumed(3, 'at most 4 was measured')),
    ...cost('z.permute', assumed(1, 'as simple integer work'), assumed(4)),
    ...cost('z.multiply', instructions(4), instructions(8)),
    ...cost('z.float', instructions(4), instructions(8)),
    ...cost('z.floatOther', likeFmla(4), likeFmla(8)),
    ...cost('z.floatDot', instructions(16), instructions(28)),
    ...cost('z.divide', assumed(32), assumed(40)),
    ...cost('z.reduce', assumed(16), assumed(32)),

    ...cost('load.one', helloSme(0.66), loadLatency),
    ...cost('load.two', assumed(0.7, 'between loads of one register and of four'), loadLatency),
    ...cost('load.four', helloSme(1), loadLatency),
    ...cost('load.za', assumed(0.66, 'as a load of one register'), loadLatency),
    ...cost('store.z', assumed(1), assumed(4)),
    ...cost('store.za', assumed(1), assumed(4)),

    'core.gigahertz': blake3(4.51),
    'core.width': typical(10),
    'core.window': typical(640),
    'core.takenBranchCycles': mlc(1),
    'core.mispredictCycles': typical(13),
    ...cost('core.integer', blake3(0.165), typical(1)),
    ...cost('core.multiply', typical(0.33), typical(3)),
    ...cost('core.divide', typical(2), typical(8)),
    ...cost('core.branch', typical(0.5), typical(1)),
    ...cost('core.load', typical(0.33), hmc(3.4)),
    ...cost('core.store', typical(0.5), typical(1)),
    ...cost('core.simd', typical(0.25), typical(2)),
    ...cost('core.float', typical(0.25), typical(3)),
    ...cost('core.floatDivide', typical(1), typical(10)),
    ...cost('core.transfer', typical(0.5), typical(5)),
    ...cost('core.predicate', assumed(1), assumed(2)),
    ...cost('core.system', assumed(4), assumed(10)),

    'l1.bytes': hmc(128 * 2 ** 10),
    'l1.ways': hmc(8),
    'l1.fillCycles': assumed(5),
    'l2.bytes': hmc(16 * 2 ** 20),
    'l2.ways': fitted(16, 'the fall in bandwidth from 8 to 24 MiB'),
    'l2.lineBytes': hmc(128),
    'l2.coreLatencyNs': hmc(7.5),
    'l2.readBytesPerCycle': helloSme(246),
    'l2.writeBytesPerCycle': streams(53.5),
    'l2.splitCycles': assumed(0.5, 'as reading a whole line'),
    'l2.bankCycles': fitted(5.2, 'products whose rows are 16 KiB apart'),
    'tlb.pageBytes': hmc(16 * 2 ** 10),
    'tlb.entries': hmc(3072),
    'tlb.ways': assumed(12),
    'tlb.walkCycles': fitted(16, 'products that walk down 4,000 pages'),
    'memory.latencyNs': hmc(102),
    'memory.gigabytesPerSecond': streams(73),
    'memory.scatteredLineNs': fitted(2.5, 'products whose operand misses L2'),
    'memory.writeBackLineNs': streams(0.6),
    'memory.prefetchLeadNs': fitted(5, 'loops over 12 MiB'),
  },
};
