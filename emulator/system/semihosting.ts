/** Arm's semihosting calls for the console, the clocks and the exit. No file of the host can be opened. */
import type { Cpu } from '../cpu.js';
import type { Host } from '../linux/host.js';
import { hex, Trap } from '../trap.js';
import { ram } from './board.js';
import { Halt } from './exception.js';

/** The immediate of the HLT that makes a call. */
export const semihostingTrap = 0xf000;

const SYS = {
  ...{ OPEN: 1, CLOSE: 2, WRITEC: 3, WRITE0: 4, WRITE: 5, READ: 6, READC: 7, ISERROR: 8 },
  ...{ ISTTY: 9, SEEK: 10, FLEN: 12, TMPNAM: 13, REMOVE: 14, RENAME: 15, CLOCK: 16, TIME: 17 },
  ...{ SYSTEM: 18, ERRNO: 19, GET_CMDLINE: 21, HEAPINFO: 22, EXIT: 24, EXIT_EXTENDED: 32, ELAPSED: 48, TICKFREQ: 49 },
} as const;

const errors = { ENOENT: 2, EBADF: 9, EFAULT: 14, EINVAL: 22, EMFILE: 24, ESPIPE: 29, ENOSYS: 38 } as const;
const applicationExit = 0x20026n;
const mostHandles = 1024;
/** A magic number, then the extensions: the extended exit, and standard error apart from standard output. */
const featureBytes = Uint8Array.of(0x53, 0x48, 0x46, 0x42, 3);

/** The number of a standard stream, or a position in the file of features. */
type Handle = number | { position: number };
type Result = bigint | number;

export type Console = Pick<Host, 'streams' | 'now'>;

/** Writes all the bytes, however few the host takes at a time. */
export function writeTo({ streams }: Console, stream: number, bytes: Uint8Array): void {
  for (let done = 0; done < bytes.length; ) done += streams[stream].write(bytes.subarray(done));
}

export class Semihosting {
  /** Set once the program has asked to exit. */
  status?: number;
  private errno = 0;
  private readonly handles = new Map<number, Handle>();

  /** X1 points to the arguments of most. */
  private readonly calls: Readonly<Record<number, () => Result>> = {
    [SYS.OPEN]: () =>
      this.open(new TextDecoder().decode(this.bytes(this.argument(0), this.argument(2))), this.argument(1)),
    [SYS.CLOSE]: () => (this.handles.delete(this.argument(0)) ? 0 : this.fail('EBADF')),
    [SYS.WRITEC]: () => this.print(this.bytes(this.block, 1)),
    [SYS.WRITE0]: () => this.print(this.textAt(this.block)),
    [SYS.WRITE]: () => this.write(this.argument(1), this.argument(2)),
    [SYS.READ]: () => this.read(this.argument(1), this.argument(2)),
    [SYS.READC]: () => this.readCharacter(),
    [SYS.ISERROR]: () => Number(BigInt.asIntN(64, this.word(0)) < 0n),
    [SYS.ISTTY]: () => (this.handle === undefined ? this.fail('EBADF') : Number(typeof this.handle === 'number')),
    [SYS.SEEK]: () => this.seek(this.argument(1)),
    [SYS.FLEN]: () =>
      typeof this.handle === 'object' ? featureBytes.length : this.handle === undefined ? this.fail('EBADF') : 0,
    [SYS.TMPNAM]: () => this.fail('ENOSYS'),
    [SYS.REMOVE]: () => this.fail('ENOENT'),
    [SYS.RENAME]: () => this.fail('ENOENT'),
    [SYS.SYSTEM]: () => this.fail('ENOSYS'),
    // These clocks count instructions as nanoseconds, like the generic counter.
    [SYS.CLOCK]: () => Math.floor(this.cpu.executed / 1e7),
    [SYS.ELAPSED]: () => this.putWords(this.block, [this.cpu.executed]),
    [SYS.TICKFREQ]: () => 1e9,
    [SYS.TIME]: () => this.console.now('real') / 1_000_000_000n,
    [SYS.ERRNO]: () => this.errno,
    [SYS.GET_CMDLINE]: () => this.putCommandLine(this.argument(0), this.argument(1)),
    [SYS.HEAPINFO]: () =>
      this.putWords(this.argument(0), [this.heap, ram.start + ram.length, ram.start + ram.length, this.heap]),
    [SYS.EXIT]: () => this.exit(),
    [SYS.EXIT_EXTENDED]: () => this.exit(),
  };

  constructor(
    private readonly cpu: Cpu,
    private readonly console: Console,
    private readonly commandLine: string,
    /** The first address that the program leaves free. */
    private readonly heap: number,
  ) {}

  call(): void {
    const number = this.cpu.x(0, 32);
    const call = this.calls[Number(number)];
    if (!call) throw new Halt(`there is no semihosting call ${hex(number)}`);
    try {
      this.cpu.setX(0, BigInt(call()));
    } catch (error) {
      if (!(error instanceof Trap)) throw error;
      this.cpu.setX(0, BigInt(this.fail('EFAULT')));
    }
  }

  private get block(): number {
    return Number(this.cpu.x(1));
  }

  private get handle(): Handle | undefined {
    return this.handles.get(this.argument(0));
  }

  private word(index: number): bigint {
    return new DataView(this.bytes(this.block + 8 * index, 8).buffer).getBigUint64(0, true);
  }

  private argument(index: number): number {
    return Number(this.word(index));
  }

  /** As a debugger does, these reach memory without meeting a watchpoint or an alignment check. */
  private require(address: number, length: number, access: 'read' | 'write'): void {
    if (this.cpu.memory.reach(address, length, access) < length) throw new Trap('unmapped', 'a bad argument');
  }

  private bytes(address: number, length: number): Uint8Array {
    this.require(address, length, 'read');
    return this.cpu.memory.peek(address, length);
  }

  private put(address: number, bytes: Uint8Array): number {
    this.require(address, bytes.length, 'write');
    this.cpu.memory.poke(address, bytes);
    return 0;
  }

  private putWords(address: number, words: readonly number[]): number {
    return this.put(address, new Uint8Array(BigUint64Array.from(words, BigInt).buffer));
  }

  private textAt(address: number): Uint8Array {
    let length = 0;
    while (this.bytes(address + length, 1)[0] !== 0) length++;
    return this.bytes(address, length);
  }

  private fail(error: keyof typeof errors, result = -1): number {
    this.errno = errors[error];
    return result;
  }

  /** The modes of `:tt` go by fours: reading is standard input, writing is output, and appending is error. */
  private open(name: string, mode: number): number {
    if (mode > 11) return this.fail('EINVAL');
    if (name !== ':tt' && name !== ':semihosting-features') return this.fail('ENOENT');
    let number = 1;
    while (this.handles.has(number)) number++;
    if (number > mostHandles) return this.fail('EMFILE');
    this.handles.set(number, name === ':tt' ? mode >> 2 : { position: 0 });
    return number;
  }

  /** X0 is left corrupt, with the value that QEMU gives it. */
  private print(bytes: Uint8Array): number {
    writeTo(this.console, 1, bytes);
    return 0xdeadbeef;
  }

  /** This and `read` give the number of bytes that were left over. */
  private write(address: number, length: number): number {
    const { handle } = this;
    if (handle !== 1 && handle !== 2) return this.fail('EBADF', length);
    writeTo(this.console, handle, this.bytes(address, length));
    return 0;
  }

  private read(address: number, length: number): number {
    const { handle } = this;
    if (handle !== 0 && typeof handle !== 'object') return this.fail('EBADF', length);
    this.require(address, length, 'write');
    const bytes = handle === 0 ? this.input(length) : featureBytes.subarray(handle.position, handle.position + length);
    if (handle !== 0) handle.position += bytes.length;
    this.put(address, bytes);
    return length - bytes.length;
  }

  private input(length: number): Uint8Array {
    const bytes = new Uint8Array(length);
    return bytes.subarray(0, length && this.console.streams[0].read(bytes));
  }

  private readCharacter(): number {
    return this.input(1)[0] ?? -1;
  }

  private seek(position: number): number {
    const { handle } = this;
    if (typeof handle !== 'object') return this.fail(handle === undefined ? 'EBADF' : 'ESPIPE');
    handle.position = position;
    return 0;
  }

  private putCommandLine(address: number, room: number): number {
    const bytes = new TextEncoder().encode(`${this.commandLine}\0`);
    if (bytes.length > room) return this.fail('EINVAL');
    this.put(address, bytes);
    return this.putWords(this.block + 8, [bytes.length - 1]);
  }

  private exit(): number {
    try {
      this.status = this.word(0) === applicationExit ? Number(this.word(1) & 255n) : 1;
    } catch {
      throw new Halt(`the exit call needs X1 to point to a reason and a status, and ${hex(this.block)} is not memory`);
    }
    return 0;
  }
}
