/** Runs states under QEMU, many to a process. */
import { createHash } from 'node:crypto';
import { existsSync, readFileSync, renameSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { runTool } from '../tools.js';
import { headerBytes, pristineWindow, qemuAborted, State, slot } from './state.js';

function builtRunner(): string {
  const sources = ['runner.c', 'runner.S'].map((name) => fileURLToPath(new URL(name, import.meta.url)));
  const flags = [
    ...'--target=aarch64-linux-gnu -O2 -ffreestanding -mgeneral-regs-only -nostdlib -static -fuse-ld=lld'.split(' '),
    `-Wl,--section-start=.after_slot=${slot.back.toString(16)},--section-start=.slot=${slot.address.toString(16)}`,
    // The other sections follow the last one that is placed, well beyond the reach of any case.
    '-Wl,--section-start=.bss=20000000,-z,max-page-size=4096,-z,separate-loadable-segments',
  ];
  const hash = createHash('sha256').update([...flags, ...sources.map((path) => readFileSync(path))].join());
  const runner = join(tmpdir(), `zatile-runner-${hash.digest('hex').slice(0, 16)}`);
  if (!existsSync(runner)) {
    // Another process may be building it too.
    runTool('clang-22', [...flags, ...sources, '-o', `${runner}.${process.pid}`]);
    renameSync(`${runner}.${process.pid}`, runner);
  }
  return runner;
}

/** Our CPUs have no pointer authentication, so its hints must do nothing. */
function runOn(cpu: string, states: readonly State[]): State[] {
  if (states.length === 0) return [];
  const input = Buffer.concat([pristineWindow, ...states.map(({ bytes }) => bytes)]);
  const args = ['-cpu', `${cpu},pauth=off`, builtRunner()];
  let rest = runTool('qemu-aarch64-sme', args, input, [0, 'SIGABRT']).stdout;
  const results: State[] = [];
  while (results.length < states.length && rest.length >= headerBytes) {
    const after = new State(rest);
    rest = rest.subarray(after.bytes.length);
    after.padding.fill(0);
    results.push(after);
  }
  if (results.length === states.length) return results;
  const aborted = State.blank(states[results.length].machine);
  aborted.set('signal', qemuAborted);
  return [...results, aborted, ...runOn(cpu, states.slice(results.length + 1))];
}

/** The state after each one's word. */
export function runUnderQemu(states: readonly State[]): State[] {
  const [without, withSve] = ['max,sve=off,sme_fa64=off', 'max'].map((cpu, hasSve) => {
    const share = states.filter((state) => state.get('hasSve') === hasSve);
    return runOn(cpu, share).values();
  });
  return states.map(({ machine }) => (machine.hasSve ? withSve : without).next().value as State);
}
