/** The whole pipeline for one kernel, from the checked program to finished functions. */
import { lowerKernel } from '../compiler/index.js';
import type { Signature } from '../compiler/interface.js';
import { explain } from '../compiler/plan/explain.js';
import { type ProductFacts, productsIn } from '../compiler/plan/facts.js';
import { printDefinitions, printPlan } from '../compiler/tensor/print.js';
import { printTiles } from '../compiler/tile/print.js';
import { fail } from '../dsl/diagnostics.js';
import type { Directive, Kernel } from '../dsl/program.js';
import type { Feature, Profile } from '../isa/features.js';
import type { Form } from '../isa/form.js';
import { allocateRegisters } from './allocate/index.js';
import { finishFunction } from './finish.js';
import type { FinishedFunction } from './machine/ir.js';
import { printMachine } from './machine/print.js';
import { verifyMachine } from './machine/verify.js';
import { selectFunction } from './select/index.js';

export const irStages = ['tensor', 'schedule', 'tile', 'machine'] as const;
export type IrStage = (typeof irStages)[number];

export interface BuildOptions {
  readonly profile: Profile;
  /** The one streaming vector length to write for, in bits. */
  readonly svl?: number;
  /** After the source's own, so that these override them. */
  readonly schedule?: readonly Directive[];
  /** Leaves out the verifier of tile IR, which would add a tenth to a build. */
  readonly isTrusted?: boolean;
}

export interface Build {
  readonly kernel: Kernel;
  readonly profile: Profile;
  readonly svl?: number;
  /** Every directive that was applied, in order. */
  readonly schedule: readonly Directive[];
  readonly signatures: readonly Signature[];
  readonly functions: readonly FinishedFunction[];
  /** Exactly those that the code uses. */
  readonly features: readonly Feature[];
  /** Those of a call that run on matrix instructions. */
  readonly products: readonly ProductFacts[];
  explain(): string;
  dump(stage: IrStage): string;
}

const optionalFeatures: readonly Feature[] = ['sme2', 'f64f64', 'i16i64'];

function featuresOf(functions: readonly FinishedFunction[]): Feature[] {
  const forms = new Set<Form>();
  for (const { lines } of functions)
    lines.forEach((line) => void (line.kind === 'instruction' && forms.add(line.spelling.form)));
  const used = [...forms].flatMap((form) => form.features);
  return ['sme', ...optionalFeatures.filter((feature) => used.includes(feature))];
}

export function buildKernel(kernel: Kernel, { profile, svl, schedule = [], isTrusted }: BuildOptions): Build {
  if (!profile.features.has('sme'))
    fail(kernel.span, `kernels need SME, which the CPU '${profile.name}' does not have`);
  const target = { ...profile, svl };
  const lowered = lowerKernel(kernel, target, schedule, isTrusted);
  const selected = lowered.functions.map((tiles) => selectFunction(tiles, target));
  const functions = selected.map((machine) => {
    verifyMachine(machine, profile);
    return finishFunction(machine, allocateRegisters(machine.items, machine.registers));
  });
  const dumps: Record<IrStage, () => string> = {
    tensor: () => printDefinitions(lowered.definitions),
    schedule: () => printPlan(lowered.plan),
    tile: () => lowered.functions.map(printTiles).join('\n'),
    machine: () => selected.map(printMachine).join('\n'),
  };
  return {
    ...{ kernel, profile, svl, functions, schedule: [...kernel.schedule, ...schedule] },
    signatures: functions.map(({ signature }) => signature),
    features: featuresOf(functions),
    products: productsIn(lowered.plan.call),
    explain: () => explain(kernel, lowered.plan, target, lowered.schedule),
    dump: (stage) => dumps[stage](),
  };
}
