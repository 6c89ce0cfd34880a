/** Exclusive loads and stores. With one core, a claim ends only by this core's own doing. */
import { clearExclusive, loadExclusive, storeExclusive } from '../../../isa/forms/base/operations.js';
import { requireIndivisible } from '../../exact-machine.js';
import { type Implementation, implement } from '../../implement.js';

export const exclusives: readonly Implementation[] = [
  implement(loadExclusive, (cpu, { memorySize, isPair, rt, rt2, xn }) => {
    const address = cpu.xOrSp(xn);
    const size = isPair ? 2 * memorySize : memorySize;
    requireIndivisible(address, size / 8, 'read');
    const value = cpu.memory.load(address, size);
    cpu.exclusive = { address, size, value };
    cpu.setX(rt, value, memorySize);
    if (isPair) cpu.setX(rt2, value >> BigInt(memorySize), memorySize);
  }),

  // The architecture lets a plain store end the claim. As in QEMU, it does if it changed the value.
  implement(storeExclusive, (cpu, { memorySize, isPair, rs, rt, rt2, xn }) => {
    const address = cpu.xOrSp(xn);
    const size = isPair ? 2 * memorySize : memorySize;
    const claim = cpu.exclusive;
    const succeeds =
      claim?.address === address && claim.size === size && claim.value === cpu.memory.load(address, size);
    const high = isPair ? cpu.x(rt2) << BigInt(memorySize) : 0n;
    if (succeeds) cpu.memory.save(address, size, high | cpu.x(rt, memorySize));
    cpu.exclusive = undefined;
    cpu.setX(rs, succeeds ? 0n : 1n);
  }),

  implement(clearExclusive, (cpu) => {
    cpu.exclusive = undefined;
  }),
];
