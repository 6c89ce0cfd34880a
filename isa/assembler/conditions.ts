/** Nested conditional blocks, for `#if` and `.if` alike. */
import { Problem, type ProblemLog } from './errors.js';
import type { Statement } from './source.js';

interface Block {
  readonly opening: Statement;
  /** Whether a branch has been taken, or none may be. */
  isDecided: boolean;
  isActive: boolean;
  hasElse: boolean;
}

export class Conditions {
  private readonly blocks: Block[] = [];

  /** `prefix` is what the directives start with. */
  constructor(private readonly prefix: '#' | '.') {}

  get isActive(): boolean {
    return this.blocks.at(-1)?.isActive ?? true;
  }

  open(opening: Statement, test: () => boolean): void {
    this.blocks.push({ opening, isDecided: !this.isActive, isActive: false, hasElse: false });
    this.branch(test);
  }

  /** Without a test, the last branch. A test that throws leaves the rest of the block out. */
  branch(test?: () => boolean): void {
    const block = this.innermost();
    if (block.hasElse) throw new Problem(`this follows the block's ${this.prefix}else`);
    const wasDecided = block.isDecided;
    Object.assign(block, { isDecided: true, isActive: false, hasElse: !test });
    if (wasDecided) return;
    block.isActive = test?.() ?? true;
    block.isDecided = block.isActive;
  }

  close(): void {
    this.innermost();
    this.blocks.pop();
  }

  reportUnclosed(log: ProblemLog): void {
    for (const { opening } of this.blocks) log.report(opening, new Problem(`this has no ${this.prefix}endif`));
  }

  private innermost(): Block {
    const block = this.blocks.at(-1);
    if (!block) throw new Problem(`this has no ${this.prefix}if`);
    return block;
  }
}
