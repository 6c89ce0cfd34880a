/** The shape of a function's control flow. Item `i` reads at position `2i` and writes at `2i + 1`. */
import type { Item } from '../machine/ir.js';

export interface Block {
  /** Positions, the end exclusive. */
  readonly start: number;
  end: number;
  readonly predecessors: Block[];
  /** How many loops it lies in. */
  depth: number;
  /** How many jumps pass over its start, and the first item under the one that begins last. Together they tell which. */
  jumpsOver: number;
  latestJump: number;
  /** In order, the blocks that the same jumps pass over. Code between two of them has one way in and one way out. */
  peers: Block[];
}

/** The first of a block's peers that starts after a position, which lies before the block itself. */
export function firstPeerAfter({ peers }: Block, position: number): Block {
  let low = 0;
  let high = peers.length - 1;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (peers[middle].start > position) high = middle;
    else low = middle + 1;
  }
  return peers[low];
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
        block = { start: 2 * i, end: 0, predecessors, depth: 0, jumpsOver: 0, latestJump: 0, peers: order };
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
    const groups = new Map<number, Block[]>();
    for (const each of order) {
      const key = each.jumpsOver * items.length + each.latestJump;
      each.peers = groups.get(key) ?? [];
      if (each.peers.push(each) === 1) groups.set(key, each.peers);
    }
  }

  private connect(from: number, to: number): void {
    const { blocks } = this;
    blocks[to].predecessors.push(blocks[from]);
    const isBackward = to < from;
    if (isBackward) this.loops.push({ first: to, last: from });
    const first = isBackward ? to : from + 1;
    const end = isBackward ? from + 1 : to;
    for (let i = first; i < end; i = blocks[i].end / 2) {
      blocks[i].jumpsOver++;
      blocks[i].latestJump = Math.max(blocks[i].latestJump, first);
      if (isBackward) blocks[i].depth++;
    }
  }
}
