/** Neon's loads and stores of structures. */
import { transferNeon } from '../../../isa/forms/memory/operations.js';
import { type Implementation, implement } from '../../implement.js';
import { listElements, transferElements } from './elements.js';

export const neon: readonly Implementation[] = [
  implement(transferNeon, (cpu, args) => {
    const { size, count, part, lanes, zt, xn, xm } = args;
    const base = cpu.xOrSp(xn);
    const elements = listElements(args, base, part === 'whole' ? lanes : 1, () => true);
    const skipped = part === 'lane' ? (args.index * size) / 8 : 0;
    transferElements(
      cpu,
      args,
      elements.map((element) => ({ ...element, place: element.place + skipped })),
    );
    if (args.direction === 'load') {
      for (let register = zt; register < zt + count; register++) {
        if (part === 'repeated') cpu.setLanes(register, size, Array(lanes).fill(cpu.lane(register, size, 0)));
        else cpu.clearVectorFrom(register, (lanes * size) / 8);
      }
    }
    if (args.postIndexed) cpu.setXOrSp(xn, base + (xm === 31 ? BigInt((elements.length * size) / 8) : cpu.x(xm)));
  }),
];
