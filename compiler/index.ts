/** The compiler's pipeline: a checked kernel in, tile IR out. */
import type { Directive, Kernel } from '../dsl/program.js';
import { signaturesOf } from './interface.js';
import { lowerFunction } from './lower/index.js';
import { type Planned, planKernel } from './plan/index.js';
import { placeBuffers } from './plan/placement.js';
import { Schedule } from './schedule.js';
import type { Target } from './target.js';
import { verifyPlan } from './tensor/verify.js';
import { hoistInvariants } from './tile/hoist.js';
import type { Body, TileFunction } from './tile/ir.js';
import { pruneUnused } from './tile/prune.js';
import { verifyTiles } from './tile/verify.js';

/** In order. Pruning comes first, so that nothing dead is hoisted into a longer life. */
const passes: Readonly<Record<string, (body: Body) => Body>> = { pruneUnused, hoistInvariants };

export interface Lowered extends Planned {
  readonly schedule: Schedule;
  readonly functions: readonly TileFunction[];
}

/** `directives` come after the kernel's own, and so override them. `isTrusted` leaves out the verifier of tile IR. */
export function lowerKernel(
  kernel: Kernel,
  target: Target,
  directives: readonly Directive[] = [],
  isTrusted = false,
): Lowered {
  const schedule = new Schedule([...kernel.schedule, ...directives]);
  const planned = planKernel(kernel, target, schedule);
  verifyPlan(planned.plan);
  const placement = placeBuffers(planned.plan);
  const verified = (lowered: TileFunction, after: string): TileFunction => {
    if (!isTrusted) verifyTiles(lowered, target, after);
    return lowered;
  };
  const functions = signaturesOf(kernel).map((signature) =>
    Object.entries(passes).reduce(
      ({ body }, [name, pass]) => verified({ signature, body: pass(body) }, name),
      verified(lowerFunction(signature, planned.plan, placement, target), 'lowering'),
    ),
  );
  return { ...planned, schedule, functions };
}
