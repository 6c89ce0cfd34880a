/** Little-endian bytes, written in order. */
export class Bytes {
  private readonly values: number[] = [];

  get length(): number {
    return this.values.length;
  }

  /** Unsigned integers of `size` bytes each. */
  integers(size: number, ...integers: number[]): this {
    for (const integer of integers) {
      for (let i = 0; i < size; i++) this.values.push(Math.floor(integer / 256 ** i) % 256);
    }
    return this;
  }

  /** DWARF's unsigned LEB128. */
  varying(integer: number): this {
    return integer < 128 ? this.integers(1, integer) : this.integers(1, (integer % 128) + 128).varying(integer >>> 7);
  }

  /** ASCII, with a zero after it. */
  text(text: string): this {
    return this.integers(1, ...new TextEncoder().encode(text), 0);
  }

  append({ values }: Bytes): this {
    for (const value of values) this.values.push(value);
    return this;
  }

  align(multiple: number): this {
    while (this.length % multiple !== 0) this.values.push(0);
    return this;
  }

  toArray(): Uint8Array {
    return Uint8Array.from(this.values);
  }
}
