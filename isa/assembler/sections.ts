/** Sections as they grow, and their layout one after another. */
import { LimitReached } from './errors.js';
import { mostOutputBytes } from './limits.js';

export interface Section {
  readonly name: string;
  readonly isCode: boolean;
  /** Notes and debugging information take no part in the image. */
  readonly isLoaded: boolean;
  size: number;
  alignment: number;
  /** Provisional until the layout, but good for distances within the section. */
  address: number;
}

export interface Place {
  readonly section: Section;
  readonly offset: number;
}

export const addressOf = ({ section, offset }: Place): number => section.address + offset;
export const roundUp = (value: number, multiple: number): number => Math.ceil(value / multiple) * multiple;

export class Sections {
  private readonly byName = new Map<string, Section>();
  private readonly pushed: (readonly [Section, Section])[] = [];
  current = this.named('.text');
  private previous = this.current;
  private totalBytes = 0;

  /** `flags` are as ELF's `.section` gives them. Without any, the name decides. */
  named(name: string, flags?: string): Section {
    const section = this.byName.get(name) ?? {
      name,
      isCode: flags?.includes('x') || /^(\.text|__TEXT)/.test(name),
      isLoaded: !/^\.(note|debug|comment|llvm|eh_frame|gcc_except)/.test(name),
      size: 0,
      alignment: 1,
      address: 0,
    };
    this.byName.set(name, section);
    return section;
  }

  enter(section: Section): void {
    [this.previous, this.current] = [this.current, section];
  }

  goBack(): void {
    this.enter(this.previous);
  }

  push(): void {
    this.pushed.push([this.previous, this.current]);
  }

  /** False if nothing was pushed. */
  pop(): boolean {
    const top = this.pushed.pop();
    if (top) [this.previous, this.current] = top;
    return top !== undefined;
  }

  grow(bytes: number): void {
    this.totalBytes += bytes;
    if (this.totalBytes > mostOutputBytes) throw new LimitReached(`the output would pass ${mostOutputBytes >> 20} MiB`);
    this.current.size += bytes;
  }

  /** Makes the current section start on such a boundary, and gives the distance to the next one. */
  gapTo(alignment: number): number {
    const { current } = this;
    this.totalBytes += Math.max(0, alignment - current.alignment);
    current.alignment = Math.max(current.alignment, alignment);
    return roundUp(current.size, alignment) - current.size;
  }

  /** Gives each section its address, in order of appearance, and returns the end of the last. */
  layOut(origin: number): number {
    let end = origin;
    for (const section of this.byName.values()) {
      if (!section.isLoaded) continue;
      section.address = section.size > 0 ? roundUp(end, section.alignment) : end;
      end = section.address + section.size;
    }
    return end;
  }
}
