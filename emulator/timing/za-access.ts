/** Dependences through ZA, which is not renamed: what part an instruction touches, and when each part is ready. */
import type { Cpu } from '../cpu.js';
import { maximumVectorBytes } from '../layout.js';
import type { Decoded } from '../step.js';
import { type Arguments, argumentsOf, byOperation, operationOf } from './arguments.js';
import { generalWords } from './footprint.js';
import { blameFor, type Moment } from './moment.js';

/** ZA is eight 64-bit tiles, and array vector `v` is a row of tile `v % 8`. */
const tileCount = 8;

/**
 * Whole `tiles`, or else `count` runs of `span` lines, `stride` apart. The first is chosen by `wv + offset` below
 * `limit`, in steps of `step` from `origin`. Columns are numbered as the rows of their tile are.
 */
interface Part {
  readonly writes: boolean;
  readonly tiles?: number;
  readonly count?: number;
  readonly span?: number;
  readonly stride?: number;
  readonly limit?: number;
  readonly multiple?: number;
  readonly step?: number;
  readonly origin?: number;
}

const tilesOf = ({ size, tile }: Arguments): number =>
  ({ 8: 0xff, 16: 0x55 << tile, 32: 0x11 << tile })[size] ?? 1 << (tile % tileCount);
const tilesIn = (mask: number): number[] => [0, 1, 2, 3, 4, 5, 6, 7].filter((tile) => (mask >> tile) & 1);
const isWrite = ({ to, direction }: Arguments): boolean => to !== 'z' && direction !== 'store';

function group(args: Arguments, vectors: number): Part {
  const { count = 1, pairing, size, sourceSize } = args;
  const span = pairing === 'long' ? size / sourceSize : 1;
  return { writes: isWrite(args), count, span, stride: vectors / count, limit: vectors / count, multiple: span };
}

function slices(args: Arguments, vectors: number): Part {
  const { count = 1, size, tile } = args;
  const step = size / 8;
  return { writes: isWrite(args), count, stride: step, limit: vectors / step, multiple: count, step, origin: tile };
}

const parts = byOperation<(args: Arguments, vectors: number) => Part | undefined>([
  ['outerProduct addToTile', (args) => ({ writes: true, tiles: tilesOf(args) })],
  ['zeroTiles', ({ mask }) => ({ writes: true, tiles: mask })],
  ['multiplyIntoArray addIntoArray moveArrayVectors', group],
  ['transferRegister', (args, vectors) => (args.register === 'za' ? group(args, vectors) : undefined)],
  ['moveSlices transferSlice', slices],
]);

export class ZaAccess {
  readonly writes: boolean;
  /** The tiles that it covers whole, if it does. */
  readonly tiles: readonly number[];
  /** Otherwise its lines, as distances from `first`. */
  readonly lines: readonly number[];
  /** If the lines are columns, the tiles that they run through. */
  readonly crossed: readonly number[];
  /** What `locate` found. */
  first = 0;
  private readonly selector: number;
  private readonly offset: number;
  private readonly selectable: number;
  private readonly step: number;
  private readonly origin: number;

  constructor(
    private readonly words: Int32Array,
    args: Arguments,
    { writes, tiles, count = 0, span = 1, stride = 0, limit = 1, multiple = 1, step = 1, origin = 0 }: Part,
  ) {
    this.writes = writes;
    this.tiles = tilesIn(tiles ?? 0);
    this.lines = Array.from({ length: count * span }, (_, line) => Math.floor(line / span) * stride + (line % span));
    this.crossed = tilesIn(count > 0 && args.vertical ? tilesOf(args) : 0);
    this.selector = 2 * (args.wv ?? 0);
    this.offset = args.offset ?? 0;
    this.selectable = (limit - 1) & -multiple;
    this.step = step;
    this.origin = origin;
  }

  locate(): void {
    this.first = this.origin + this.step * ((this.words[this.selector] + this.offset) & this.selectable);
  }
}

export function zaAccessOf(cpu: Cpu, decoded: Decoded): ZaAccess | undefined {
  const args = argumentsOf(decoded);
  const part = parts.get(operationOf(decoded))?.(args, cpu.streamingBytes);
  return part && new ZaAccess(generalWords(cpu), args, part);
}

/** When earlier accesses of one kind are over, and the signature of the latest. */
class Accesses {
  latest = 0;
  /** By tile: any access to it at all, those that cross all its rows, and those that cross all its columns. */
  readonly any = new Float64Array(tileCount);
  readonly acrossRows = new Float64Array(tileCount);
  readonly acrossColumns = new Float64Array(tileCount);
  private readonly rows = new Float64Array(maximumVectorBytes);
  private readonly columns = new Float64Array(maximumVectorBytes);

  waitFor(at: Moment, { lines, first, crossed }: ZaAccess, pipe: number): void {
    const blame = blameFor(this.latest, pipe);
    for (const tile of crossed) at.waitFor(this.acrossColumns[tile], blame);
    for (const distance of lines) {
      const line = first + distance;
      if (crossed.length > 0) at.waitFor(this.columns[line], blame);
      else at.waitFor(Math.max(this.rows[line], this.acrossRows[line % tileCount]), blame);
    }
  }

  record(at: Moment, { lines, first, crossed }: ZaAccess): void {
    for (const tile of crossed) this.extend(at, this.acrossRows, tile);
    for (const distance of lines) {
      const line = first + distance;
      (crossed.length > 0 ? this.columns : this.rows)[line] = at.time;
      if (crossed.length === 0) this.extend(at, this.acrossColumns, line % tileCount);
    }
  }

  private extend({ time }: Moment, across: Float64Array, tile: number): void {
    if (time > this.any[tile]) this.any[tile] = time;
    if (time > across[tile]) across[tile] = time;
  }
}

export class ZaScoreboard {
  private readonly written = new Accesses();
  private readonly read = new Accesses();

  waitFor(at: Moment, access: ZaAccess, pipe: number): void {
    const { written, read } = this;
    const { tiles } = access;
    for (let index = 0; index < tiles.length; index++) {
      at.waitFor(written.any[tiles[index]], blameFor(written.latest, pipe));
      at.waitFor(read.any[tiles[index]], blameFor(read.latest, pipe));
    }
    if (tiles.length > 0) return;
    access.locate();
    written.waitFor(at, access, pipe);
    if (access.writes) read.waitFor(at, access, pipe);
  }

  /** `at` is when a write's result is ready, or when a read has taken its data. */
  record(at: Moment, access: ZaAccess, producer: number): void {
    const accesses = access.writes ? this.written : this.read;
    const { tiles } = access;
    accesses.latest = producer;
    for (let index = 0; index < tiles.length; index++) {
      const tile = tiles[index];
      accesses.any[tile] = accesses.acrossRows[tile] = accesses.acrossColumns[tile] = at.time;
    }
    if (tiles.length === 0) accesses.record(at, access);
  }
}
