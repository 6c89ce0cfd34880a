/** The shape of a function's control flow. Item `i` reads at position `2i` and writes at `2i + 1`. */
import type { Item } from '../machine/ir.js';

export interface Block {
  /** Positions, the end exclusive. */
  readonly start: number;
  end: number;
  readonly predecessors: Block[];
  /** How many loops it lies in. */
  depth: number;
  /** No jump passes over its start, so every path through the function comes by there once. */
  isGate: boolean;
  /** The first gate after it. */
  nextGate?: Block;
}

export class Flow {
  /** For each item. */
  readonly blocks: Block[] = [];
  /** From a loop's label to its jump back, as indices of items. */
  readonly loops: { readonly first: number; readonly last: number }[] = [];

  constructor(readonly items: readonly Item[]) {
    const order: Block[] = [];
    const labels = new Map<string, number>();
    const jumps: { readonly from: number; readonly label: string }[] = [];
    let block: Block | undefined;
    let fallsThrough = false;
    items.forEach((item, i) => {
      if (!block || item.kind === 'label') {
        const predecessors = fallsThrough ? [this.blocks[i - 1]] : [];
        block = { start: 2 * i, end: 0, predecessors, depth: 0, isGate: true, nextGate: undefined };
        order.push(block);
      }
      this.blocks.push(block);
      block.end = 2 * i + 2;
      if (item.kind === 'label') labels.set(item.name, i);
      const jump = item.kind === 'instruction' ? item.jump : undefined;
      fallsThrough = jump?.isConditional ?? true;
      if (!jump) return;
      jumps.push({ from: i, label: jump.label });
      block = undefined;
    });
    for (const { from, label } of jumps) this.connect(from, labels.get(label) as number);
    for (let i = order.length - 1; i > 0; i--) order[i - 1].nextGate = order[i].isGate ? order[i] : order[i].nextGate;
  }

  private connect(from: number, to: number): void {
    const { blocks } = this;
    blocks[to].predecessors.push(blocks[from]);
    const isBackward = to < from;
    if (isBackward) this.loops.push({ first: to, last: from });
    const end = isBackward ? from + 1 : to;
    for (let i = isBackward ? to : from + 1; i < end; i = blocks[i].end / 2) {
      blocks[i].isGate = false;
      if (isBackward) blocks[i].depth++;
    }
  }
}
