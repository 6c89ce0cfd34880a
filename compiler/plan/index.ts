/** From a checked kernel and its schedule to the stages of its two functions. */
import { ErrorLog } from '../../dsl/diagnostics.js';
import type { Kernel } from '../../dsl/program.js';
import { constDimensions } from '../interface.js';
import type { Schedule, Setting } from '../schedule.js';
import type { Target } from '../target.js';
import { findContractions } from '../tensor/contractions.js';
import { rewrite } from '../tensor/expression.js';
import { type Definition, IndexSource, importKernel } from '../tensor/import.js';
import type { Buffer, Expr, Plan, Reduce } from '../tensor/ir.js';
import { mergeIndices } from '../tensor/merge.js';
import { assign } from './assign.js';
import { Planner } from './planner.js';

function whyUnused(setting: Setting): string {
  const within = setting.directive.target ? ` in '${setting.directive.target}'` : '';
  const product = `a product${within} that runs on a matrix instruction`;
  switch (setting.name) {
    case 'block':
      return `only the rows and columns of a product can be blocked, and '${setting.index}' is neither for ${product}`;
    case 'order':
      return `order takes the row and column indices of ${product}`;
    case 'pack':
      return `'${setting.tensor}' is not an operand of ${product}`;
    default:
      return `'${setting.name}' needs ${product}, and there is none`;
  }
}

/** A setting that does nothing is a mistake, unless `strategy vector` or an extent of 1 took its product away. */
function checkHonoured(kernel: Kernel, { schedule, honoured }: Planner): void {
  const isVector = (setting: Setting): boolean => setting.name === 'strategy' && setting.strategy === 'vector';
  if (schedule.settings.some(isVector) || [...kernel.tensors.values()].some(({ shape }) => shape.includes(1))) return;
  const log = new ErrorLog();
  for (const setting of schedule.settings) {
    const isAuto = setting.name === 'strategy' && setting.strategy === 'auto';
    if (!honoured.has(setting) && !isAuto)
      log.report(setting.directive.span, whyUnused(setting), 'compile --explain shows what each statement became');
  }
  log.throwIfAny();
}

export interface Planned {
  /** The statements after inlining and algebra. */
  readonly definitions: readonly Definition[];
  readonly plan: Plan;
}

export function planKernel(kernel: Kernel, target: Target, schedule: Schedule): Planned {
  const planner = new Planner(target, schedule, new IndexSource(), new Set(constDimensions(kernel)));
  const movedAhead = new Map<Buffer, Buffer>();
  const follow = (node: Expr): Expr | undefined => {
    if (node.kind === 'element') return { ...node, buffer: movedAhead.get(node.buffer) ?? node.buffer };
    if (node.kind !== 'lookup') return undefined;
    return { ...node, table: movedAhead.get(node.table) ?? node.table, operands: [rewrite(node.operands[0], follow)] };
  };
  const isWanted = ({ owner }: Reduce): boolean => schedule.strategyFor(planner.ownersWith(owner)) !== 'vector';

  const definitions = importKernel(kernel, planner.indices).map((imported) => {
    const definition = mergeIndices(imported, planner.indices);
    const { statement, target: element, indices } = definition;
    planner.begin(statement);
    const value = findContractions(rewrite(definition.value, follow), { target, outer: indices }, isWanted);
    const { buffer } = element;
    if (
      buffer.home === 'workspace' &&
      planner.canMoveAhead(value) &&
      buffer.shape.every((size) => planner.isKnownAhead(size))
    ) {
      const packed: Buffer = { ...buffer, home: 'packed', isConst: true };
      movedAhead.set(buffer, packed);
      planner.ahead(() => assign(planner, { target: { ...element, buffer: packed }, indices, value }));
    } else assign(planner, { target: element, indices, value });
    return { ...definition, value };
  });
  checkHonoured(kernel, planner);
  return { definitions, plan: planner.plan };
}
