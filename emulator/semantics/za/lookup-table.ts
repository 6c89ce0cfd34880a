/** ZT0: sixteen entries of 32 bits. */
import { lookUpTable, moveTableWord, zeroTable } from '../../../isa/forms/za/operations.js';
import { type Implementation, implement } from '../../implement.js';
import { layout } from '../../layout.js';

export const lookupTable: readonly Implementation[] = [
  implement(zeroTable, (cpu) => cpu.zt0.fill(0)),

  implement(moveTableWord, (cpu, { to, xt, offset }) => {
    if (to === 'zt0') cpu.store.write(layout.zt0 + offset, 64, cpu.x(xt));
    else cpu.setX(xt, cpu.store.read(layout.zt0 + offset, 64));
  }),

  implement(lookUpTable, (cpu, { size, indexSize, count, zd, zn, index }) => {
    const packed = cpu.z(zn).slice();
    const lanes = cpu.laneCount(size);
    const part = index % (size / (indexSize * count));
    for (let member = 0; member < count; member++) {
      for (let lane = 0; lane < lanes; lane++) {
        const bit = ((part * count + member) * lanes + lane) * indexSize;
        const entry = (packed[bit >> 3] >> (bit & 7)) & ((1 << indexSize) - 1);
        cpu.setLane(zd + member, size, lane, cpu.store.read(layout.zt0 + 4 * entry, size));
      }
    }
  }),
];
