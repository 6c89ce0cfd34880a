/** Runs a bare-metal ELF file on QEMU's `virt` board. */
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const board = '-M virt,secure=on,virtualization=on -nodefaults -display none -chardev stdio,id=out,mux=on';
const console = '-semihosting-config enable=on,chardev=out -serial chardev:out';

/** By default QEMU also has SVE lengths that are not powers of two, which the architecture no longer allows. */
const qemuMax = 'max,sve128=on,sve256=on,sve512=on,sve1024=on,sve2048=on';

export function runOnQemu(elf: Uint8Array, cpu = qemuMax): { status: number; stdout: Buffer } {
  const folder = mkdtempSync(join(tmpdir(), 'zatile-system-'));
  try {
    const file = join(folder, 'program');
    writeFileSync(file, elf);
    const args = [...`${board} ${console}`.split(' '), '-cpu', cpu, '-kernel', file];
    const limits = { maxBuffer: 2 ** 30, timeout: 300_000, killSignal: 'SIGKILL' } as const;
    const { status, stdout, stderr, error } = spawnSync('qemu-system-aarch64-sme', args, limits);
    if (status === null || stderr.length > 0)
      throw new Error(`qemu-system-aarch64-sme did not finish: ${error?.message ?? stderr}`);
    return { status, stdout };
  } finally {
    rmSync(folder, { recursive: true });
  }
}
