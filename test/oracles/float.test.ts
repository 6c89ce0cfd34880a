// Every floating-point primitive against its instruction under QEMU: result bits and FPSR, with FPCR varied.
// FLOAT_SEED draws other operands.
import { beforeAll, expect, test } from 'vitest';
import { FPCR } from '../../emulator/float/index.js';
import { drawFpcr, Random } from './float/operands.js';
import { type Probe, probes } from './float/probes.js';
import { type Batch, type Outcome, runUnderQemu, type Sample } from './float/qemu.js';

const samplesPerOperand = 2400;

function drawBatch(random: Random, probe: Probe): Batch {
  const samples = Array.from({ length: samplesPerOperand * probe.operands.length }, (_, index) => {
    const operands: bigint[] = [];
    for (const operand of probe.operands) {
      const edge = index % 3 === 0 ? operand.edge?.(random) : undefined;
      operands.push(edge ?? operand.draw(random, operands));
    }
    return { fpcr: drawFpcr(random), operands };
  });
  return { probe, samples };
}

function emulate(probe: Probe, { fpcr, operands: [a, b, c] }: Sample): Outcome {
  const context = { fpcr, fpsr: 0, hasRpres: true };
  const result = BigInt(probe.run(context, a, b, c));
  return { result, fpsr: context.fpsr };
}

const hex = (...values: (number | bigint)[]) => values.map((value) => value.toString(16)).join(' ');

function expectAgreement({ probe, samples }: Batch, outcomes: readonly Outcome[]): void {
  const differences = samples.flatMap((sample, index) => {
    const ours = emulate(probe, sample);
    const theirs = outcomes[index];
    if (ours.result === theirs.result && ours.fpsr === theirs.fpsr) return [];
    const input = `FPCR ${hex(sample.fpcr)}, operands ${hex(...sample.operands)}`;
    return `${input}: ${hex(ours.result, ours.fpsr)}, but QEMU ${hex(theirs.result, theirs.fpsr)}`;
  });
  expect(differences.slice(0, 8), `${differences.length} differences`).toEqual([]);
}

let batches: Batch[];
let witnessed: Outcome[][];

beforeAll(() => {
  const random = new Random(Number(process.env.FLOAT_SEED ?? 0x2545f491));
  batches = probes.map((probe) => drawBatch(random, probe));
  witnessed = runUnderQemu(batches);
});

test.for(probes.map((probe, index) => [probe.code, index] as const))('%s', ([, index]) => {
  expectAgreement(batches[index], witnessed[index]);
});

test.for(['frecpe s0, s0', 'frsqrte s0, s0', 'fexpa z0.h, z0.h', 'fexpa z0.s, z0.s', 'fexpa z0.d, z0.d'])(
  'every table entry of %s',
  (code) => {
    // Singles from 1 to 4 in steps of 2^-11 of the fraction. FEXPA reads the low bits instead.
    const operands = Array.from({ length: 4096 }, (_, index) => BigInt(0x3f800000 + (index << 12) + (index % 64)));
    const [probe] = probes.filter((candidate) => candidate.code === code);
    const samples = [0, FPCR.AH].flatMap((fpcr) =>
      operands.map((a) => ({ fpcr, operands: [BigInt.asUintN(probe.resultBits, a)] })),
    );
    const batch = { probe, samples };
    expectAgreement(batch, runUnderQemu([batch])[0]);
  },
);
