/** Moves between a tile's slices and vectors. */
import { moveSlices } from '../../../isa/forms/za/operations.js';
import { type Implementation, implement } from '../../implement.js';
import { Trap } from '../../trap.js';
import { selectIndex, sliceElementOffset } from '../../za.js';

export const slices: readonly Implementation[] = [
  implement(moveSlices, (cpu, args) => {
    const { size, count, zt } = args;
    const dimension = cpu.laneCount(size);
    if (count > dimension) {
      throw new Trap('undefined', `it moves ${count} slices, and at this vector length the tile has only ${dimension}`);
    }
    const first = selectIndex(cpu, args.wv, args.offset, dimension, count);
    for (let member = 0; member < count; member++) {
      for (let lane = 0; lane < dimension; lane++) {
        if (count === 1 && !cpu.isActive(args.pg, size, lane)) continue;
        const offset = sliceElementOffset(cpu, args, first + member, lane);
        if (args.to === 'za') cpu.store.write(offset, size, cpu.lane(zt + member, size, lane));
        else cpu.setLane(zt + member, size, lane, cpu.store.read(offset, size));
      }
    }
  }),
];
