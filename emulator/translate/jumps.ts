/** Chains regions without leaving WebAssembly, through a cache from addresses to their entries. */
import type { Store } from '../store.js';
import { regionSignature } from './compile.js';
import { emitSettle } from './flags.js';
import { helper, type Routine } from './routine.js';
import { scratch } from './scratch.js';
import { i32, i64 } from './wasm/scalar.js';

/** Where an address is entered: a function of the table, and the number of one of its entries. */
export interface Link {
  readonly index: number;
  readonly entry: number;
}

/** An i64, an i32 and two 16-bit numbers. No mode is 0, so zeros are an empty line. */
const line = { address: 0, mode: 8, index: 12, entry: 14, bytes: 16 };
const lineBits = 14;
const scrambler = 0x9e3779b1;
export const linkLimit = 2 ** 16;

/** Keeps a link, and gives its line. */
export function cacheLink({ view }: Store, address: number, mode: number, { index, entry }: Link): number {
  const at = scratch.jumps + (Math.imul(address, scrambler) >>> (32 - lineBits)) * line.bytes;
  view.setUint32(at + line.address, address, true);
  view.setUint32(at + line.address + 4, address / 2 ** 32, true);
  view.setUint32(at + line.mode, mode, true);
  view.setUint16(at + line.index, index, true);
  view.setUint16(at + line.entry, entry, true);
  return at;
}

export function clearLinks({ bytes }: Store): void {
  bytes.fill(0, scratch.jumps, scratch.jumps + 2 ** lineBits * line.bytes);
}

/** Takes a line, and runs from there until the fuel is spent or the next address, which it gives, is not cached. */
export const dispatcher = (): Routine =>
  helper('dispatch', regionSignature, (code, at) => {
    const address = code.local('i64');
    code.block((stop) =>
      code.loop((again) => {
        code.set(address, code.callLink(i32.load16_u(at, line.index), i32.load16_u(at, line.entry)));
        const hash = i32.shr_u(i32.mul(i32.wrap_i64(address), scrambler), 32 - lineBits);
        code.set(at, i32.add(i32.mul(hash, line.bytes), scratch.jumps));
        code.br(stop, i64.ne(i64.load(at, line.address), address));
        code.br(stop, i32.ne(i32.load(at, line.mode), i32.load(0, scratch.mode)));
        code.br(again, i32.gt_s(i32.load(0, scratch.fuel), 0));
      }),
    );
    emitSettle(code);
    code.return(address);
  });
