/** Seeded random draws, the same on every machine. */

export class Random {
  private state = 0x811c9dc5;

  /** Streams with different keys are independent, so adding a draw to one moves no other. */
  constructor(...keys: readonly (string | number)[]) {
    for (const character of keys.join('/')) this.state = Math.imul(this.state ^ character.charCodeAt(0), 0x01000193);
  }

  word(): number {
    this.state = (this.state + 0x9e3779b9) | 0;
    let mixed = Math.imul(this.state ^ (this.state >>> 16), 0x21f0aaad);
    mixed = Math.imul(mixed ^ (mixed >>> 15), 0x735a2d97);
    return (mixed ^ (mixed >>> 15)) >>> 0;
  }

  below(limit: number): number {
    return Math.floor((this.word() / 2 ** 32) * limit);
  }

  /** Both ends included. */
  between(low: number, high: number): number {
    return low + this.below(high - low + 1);
  }

  chance(probability: number): boolean {
    return this.word() < probability * 2 ** 32;
  }

  pick<T>(choices: readonly T[]): T {
    return choices[this.below(choices.length)];
  }

  /** Up to 64 of them. */
  bits(count: number): bigint {
    return BigInt.asUintN(count, (BigInt(this.word()) << 32n) | BigInt(this.word()));
  }

  /** From -1 to 1, with every bit of a double in play. */
  signed(): number {
    return (this.word() + this.word() / 2 ** 32) / 2 ** 31 - 1;
  }

  fill(bytes: Uint8Array): Uint8Array {
    for (let index = 0; index < bytes.length; index++) bytes[index] = this.word();
    return bytes;
  }
}
