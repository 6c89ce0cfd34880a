/** The shape of a system call, and access to what its arguments point to. */
import { fail } from '../errno.js';
import type { Process } from '../process.js';

export interface SystemCall {
  readonly number: number;
  /** A letter for each argument: `i` an int, `l` a long, `u` an unsigned long, `p` a pointer. */
  readonly signature: string;
  /** Nothing means 0. It fails by throwing a `SystemError`, or a `Trap` for a bad pointer. */
  readonly perform: Perform<number | bigint> | Action;
}

type Perform<Result> = (process: Process, ...args: number[]) => Result;
type Action = (process: Process, ...args: number[]) => void;

/** By Linux's names. */
export type SystemCalls = Readonly<Record<string, SystemCall>>;

export const call = (number: number, signature: string, perform: SystemCall['perform']): SystemCall => ({
  number,
  signature,
  perform,
});

/** One that has nothing to do where there is one thread and no other process. */
export const harmless = (number: number): SystemCall => call(number, '', () => 0);

const longestPath = 4096;

export function stringAt({ cpu: { memory } }: Process, address: number): string {
  const bytes = memory.read(address, memory.reach(address, longestPath, 'read'));
  if (!bytes.includes(0)) fail(bytes.length < longestPath ? 'EFAULT' : 'ENAMETOOLONG');
  return new TextDecoder().decode(bytes.subarray(0, bytes.indexOf(0)));
}

export function wordsAt({ cpu: { memory } }: Process, address: number, count: number): bigint[] {
  return Array.from({ length: count }, (_, index) => memory.load(address + 8 * index, 64));
}

/** For a result that the program need not ask for. */
export function writeUnlessNull({ cpu: { memory } }: Process, address: number, bytes: Uint8Array): void {
  if (address !== 0) memory.write(address, bytes);
}
