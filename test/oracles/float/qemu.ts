// Runs probes under QEMU, all in one generated program.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Probe } from './probes.js';

export interface Sample {
  readonly fpcr: number;
  readonly operands: readonly bigint[];
}

export interface Batch {
  readonly probe: Probe;
  readonly samples: readonly Sample[];
}

export interface Outcome {
  readonly result: bigint;
  readonly fpsr: number;
}

/** A record holds FPCR and three operands. The program overwrites it with the result and FPSR. */
const recordWords = 4;

function loop({ probe, samples }: Batch): string {
  const loads = probe.operands.map(({ bits }, index) => {
    const [size, lane] = bits === 16 ? 'hh' : bits === 32 ? 'ws' : 'dd';
    return `ld1r${size} z${index}.${lane}, p0/z, [x19, #${8 * (index + 1)}]`;
  });
  return `
    ldr x20, =${samples.length}; b 1f; .ltorg
1:  ldp x1, x0, [x19]; ${loads.join('; ')}
    msr fpcr, x1; msr fpsr, xzr
    ${probe.code}
    mrs x1, fpsr; fmov x0, d0; stp x0, x1, [x19], #${8 * recordWords}
    subs x20, x20, #1; b.ne 1b`;
}

// FA64 makes every instruction legal in streaming mode, so one mode serves all probes.
const program = (batches: readonly Batch[]) => `
    .globl _start
_start:
    smstart; ptrue p0.b; mov w8, #0; mov w12, #0; ldr x19, =records
    ${batches.map(loop).join('')}
    smstop; ldr x1, =records
2:  mov x0, #1; sub x2, x19, x1; mov x8, #64; svc #0  // write, until all is out or it fails
    add x1, x1, x0; cmp x0, #0; b.gt 2b
    mov x8, #93; svc #0                               // exit
    .data
    .balign 16
records: .incbin "records.bin"
`;

export function runUnderQemu(batches: readonly Batch[]): Outcome[][] {
  const samples = batches.flatMap((batch) => batch.samples);
  const records = new BigUint64Array(recordWords * samples.length);
  for (const [index, { fpcr, operands }] of samples.entries())
    records.set([BigInt(fpcr), ...operands], recordWords * index);
  const cwd = mkdtempSync(join(tmpdir(), 'zatile-float-'));
  try {
    writeFileSync(join(cwd, 'records.bin'), records);
    writeFileSync(join(cwd, 'probes.s'), program(batches));
    const target = ['--target=aarch64-linux-gnu', '-march=armv9.4-a+sme2+sme-f64f64+fp16fml'];
    execFileSync('clang-22', [...target, '-fuse-ld=lld', '-static', '-nostdlib', 'probes.s', '-o', 'probes'], { cwd });
    const cpu = 'max,sme-default-vector-length=16';
    const output = execFileSync('qemu-aarch64-sme', ['-cpu', cpu, 'probes'], { cwd, maxBuffer: Infinity });
    let next = 0;
    return batches.map(({ probe, samples }) =>
      samples.map(() => {
        const offset = 8 * recordWords * next++;
        return {
          result: BigInt.asUintN(probe.resultBits, output.readBigUInt64LE(offset)),
          fpsr: output.readUInt32LE(offset + 8),
        };
      }),
    );
  } finally {
    rmSync(cwd, { recursive: true });
  }
}
