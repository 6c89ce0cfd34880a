/** FPCR.NEP, which makes scalar results keep the rest of a register's 128 bits instead of clearing them. */

import type { FloatShape } from '../../../isa/forms/float/operations.js';
import type { LaneField } from '../../../isa/forms/lanes.js';
import type { Arguments } from '../../../isa/operation.js';
import type { Cpu } from '../../cpu.js';
import { FPCR } from '../../float/index.js';
import { type LaneFunction, mapLanes } from '../../lanewise.js';

const isMerging = (cpu: Cpu): boolean =>
  (cpu.fpcr & FPCR.NEP) !== 0 && (!cpu.isStreaming || cpu.profile.features.has('fa64'));

/** Runs `write`, which sets the low `size` bits of `destination` and clears the rest. */
export function keepingUpper(cpu: Cpu, destination: number, size: number, source: number, write: () => void): void {
  const upper = isMerging(cpu) ? cpu.z(source).slice(size / 8, 16) : undefined;
  write();
  if (upper) cpu.z(destination).set(upper, size / 8);
}

export function mapFloatLanes(cpu: Cpu, args: Arguments<FloatShape, LaneField>, compute: LaneFunction): void {
  if (!args.upperFrom) mapLanes(cpu, args, compute);
  else
    keepingUpper(cpu, args.zd, args.result?.size ?? args.size, args[args.upperFrom], () =>
      mapLanes(cpu, args, compute),
    );
}
