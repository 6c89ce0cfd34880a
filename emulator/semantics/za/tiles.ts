/** Outer products and other work on whole tiles. */
import { addToTile, outerProduct, zeroTiles } from '../../../isa/forms/za/operations.js';
import type { Cpu } from '../../cpu.js';
import { type Implementation, implement } from '../../implement.js';
import { arrayVector, tileElementOffset } from '../../za.js';
import { accumulator, factorsOf } from './products.js';

type Update = (old: bigint, row: number, column: number) => bigint;

function updateTile(cpu: Cpu, size: number, tile: number, update: Update): void {
  const dimension = cpu.laneCount(size);
  for (let row = 0; row < dimension; row++) {
    for (let column = 0; column < dimension; column++) {
      const offset = tileElementOffset(cpu, size, tile, row, column);
      cpu.store.write(offset, size, update(cpu.store.read(offset, size), row, column));
    }
  }
}

/** The factors of one row or column. Inactive ones are zero, and have no bit in `active`. */
interface Edge {
  readonly factors: bigint[];
  active: number;
}

function edgesOf(factors: readonly bigint[], active: readonly boolean[], depth: number): Edge[] {
  const edges = Array.from({ length: factors.length / depth }, (): Edge => ({ factors: [], active: 0 }));
  factors.forEach((factor, lane) => {
    const edge = edges[Math.floor(lane / depth)];
    edge.factors.push(active[lane] ? factor : 0n);
    if (active[lane]) edge.active |= 1 << (lane % depth);
  });
  return edges;
}

export const tiles: readonly Implementation[] = [
  implement(outerProduct, (cpu, args) => {
    const { size, sourceSize } = args;
    const depth = size / sourceSize;
    const rows = edgesOf(factorsOf(cpu, args, 'left', args.zn), cpu.activeLanes(args.pn, sourceSize), depth);
    const columns = edgesOf(factorsOf(cpu, args, 'right', args.zm), cpu.activeLanes(args.pm, sourceSize), depth);
    const accumulate = accumulator(cpu, args);
    // Adding zero could change a float, so a sum without an active pair is left alone.
    updateTile(cpu, size, args.tile, (sum, row, column) =>
      rows[row].active & columns[column].active ? accumulate(sum, rows[row].factors, columns[column].factors) : sum,
    );
  }),

  implement(addToTile, (cpu, { size, tile, vertical, pn, pm, zn }) => {
    const addends = cpu.lanes(zn, size);
    updateTile(cpu, size, tile, (sum, row, column) =>
      cpu.isActive(pn, size, row) && cpu.isActive(pm, size, column) ? sum + addends[vertical ? row : column] : sum,
    );
  }),

  implement(zeroTiles, (cpu, { mask }) => {
    for (let vector = 0; vector < cpu.streamingBytes; vector++) {
      if ((mask >> (vector % 8)) & 1) arrayVector(cpu, vector).fill(0);
    }
  }),
];
