/** The shape of a function's control flow. Item `i` reads at position `2i` and writes at `2i + 1`. */
import type { Item, RegisterSource } from '../machine/ir.js';

export interface Block {
  /** Positions, the end exclusive. */
  readonly start: number;
  end: number;
  readonly predecessors: Block[];
  /** How often it runs, at a guess from the loops that it lies in. */
  weight: number;
  /** How many jumps pass over its start, and the first item under the one that begins last. Together they tell which. */
  jumpsOver: number;
  latestJump: number;
  /** In order, the blocks that the same jumps pass over. Code between two of them has one way in and one way out. */
  peers: Block[];
}

/** A guess at a loop's turns. */
const loopWeight = 4;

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
  /** As indices of items. */
  readonly copies: number[] = [];

  constructor(
    readonly items: readonly Item[],
    readonly registers: RegisterSource,
  ) {
    const { blocks } = this;
    const order: Block[] = [];
    const labels = new Map<string, number>();
    const jumps: { readonly from: number; readonly label: string }[] = [];
    let first = 0;
    let isFallenInto = false;
    const endBlock = (end: number, fallsThrough: boolean): void => {
      if (end === first) return;
      const predecessors = isFallenInto ? [blocks[first - 1]] : [];
      const block = {
        start: 2 * first,
        end: 2 * end,
        predecessors,
        weight: 1,
        jumpsOver: 0,
        latestJump: 0,
        peers: order,
      };
      order.push(block);
      blocks.length = end;
      blocks.fill(block, first);
      first = end;
      isFallenInto = fallsThrough;
    };
    items.forEach((item, i) => {
      if (item.kind === 'instruction') {
        if (!item.jump) return;
        jumps.push({ from: i, label: item.jump.label });
        endBlock(i + 1, item.jump.isConditional);
      } else if (item.kind === 'label') {
        labels.set(item.name, i);
        endBlock(i, true);
      } else if (item.kind === 'copy') this.copies.push(i);
    });
    endBlock(items.length, false);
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
    for (let i = first; i < end; i = blocks[i].end >> 1) {
      const block = blocks[i];
      block.jumpsOver++;
      if (first > block.latestJump) block.latestJump = first;
      if (isBackward) block.weight *= loopWeight;
    }
  }
}
