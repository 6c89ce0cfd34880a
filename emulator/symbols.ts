/** Names the addresses of a loaded program, for traces and faults. */
import { type Elf, ElfError, type ElfSymbol } from './elf.js';
import { hex, type Trap } from './trap.js';

/** How far a label without a size is taken to reach. */
const labelReach = 65536;

export class Symbols {
  private sorted?: readonly ElfSymbol[];

  /** `bias` is what loading added to the file's addresses. */
  constructor(
    private readonly elf: Elf,
    private readonly bias = 0,
  ) {}

  /** Such as `main+0x14`. */
  nameOf(loadedAddress: number): string | undefined {
    this.sorted ??= this.read();
    const address = loadedAddress - this.bias;
    let [low, high] = [0, this.sorted.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.sorted[middle].address > address) high = middle;
      else low = middle + 1;
    }
    const symbol = this.sorted[low - 1];
    if (!symbol || address - symbol.address >= (symbol.length || labelReach)) return undefined;
    return address === symbol.address ? symbol.name : `${symbol.name}+${hex(address - symbol.address)}`;
  }

  /** The address, and its name if it has one. */
  place(address: number): string {
    const name = this.nameOf(address);
    return name ? `${hex(address)} in ${name}` : hex(address);
  }

  /** After a wild jump there is no instruction to show, and the link register is the best clue. */
  explain({ instruction, pc = 0, reason }: Trap, link: bigint): string {
    if (instruction) return `'${instruction}' at ${this.place(pc)}: ${reason}`;
    return `${reason} (x30 is ${this.place(Number(link))})`;
  }

  /** A program runs without its sections, so damage there only loses the names. */
  private read(): ElfSymbol[] {
    try {
      return this.elf.symbols();
    } catch (error) {
      if (error instanceof ElfError) return [];
      throw error;
    }
  }
}
