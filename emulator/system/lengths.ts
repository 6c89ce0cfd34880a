/** The effective vector lengths, and what becomes of the registers when they change. */
import type { Cpu } from '../cpu.js';
import { ffr, maximumVectorBytes, pOffset, predicateStride, zOffset } from '../layout.js';
import { arrayVector } from '../za.js';
import type { Processor } from './processor.js';

/** Every power of two up to the largest length is implemented. */
function effectiveBytes(p: Processor, register: 'SMCR' | 'ZCR', largest: number): number {
  const requests = p.controllingLevels.map((level) => 16 * (p.field(`${register}_EL${level}`, 0, 4) + 1));
  return 2 ** Math.floor(Math.log2(Math.min(largest, ...requests)));
}

function clearBeyondLength({ store, vectorBytes }: Cpu): void {
  for (let z = 0; z < 32; z++) store.bytes.fill(0, zOffset(z) + vectorBytes, zOffset(z) + maximumVectorBytes);
  for (let p = 0; p <= ffr; p++) store.bytes.fill(0, pOffset(p) + vectorBytes / 8, pOffset(p) + predicateStride);
}

export class Lengths {
  private readonly largestStreaming: number;
  private readonly largestNonStreaming: number;
  /** The Cpu packs ZA at the current length. This is all of it, row by row at the largest, once that has changed. */
  private wholeZa?: Uint8Array;

  /** The Cpu's lengths at this point are the largest. */
  constructor(private readonly p: Processor) {
    this.largestStreaming = p.cpu.streamingBytes;
    this.largestNonStreaming = p.cpu.nonStreamingBytes;
  }

  /** What a shorter length hides of Z, P and FFR is zero when it comes back, but ZA keeps it. */
  update(): void {
    const { cpu } = this.p;
    const before = cpu.vectorBytes;
    const streamingBytes = effectiveBytes(this.p, 'SMCR', this.largestStreaming);
    if (!cpu.isZaEnabled) this.wholeZa = undefined;
    else if (streamingBytes !== cpu.streamingBytes) this.repackZa(streamingBytes);
    cpu.streamingBytes = streamingBytes;
    cpu.nonStreamingBytes = effectiveBytes(this.p, 'ZCR', this.largestNonStreaming);
    if (cpu.vectorBytes < before) clearBeyondLength(cpu);
  }

  private repackZa(bytes: number): void {
    const { cpu } = this.p;
    const stride = this.largestStreaming;
    this.wholeZa ??= new Uint8Array(stride ** 2);
    for (let row = 0; row < cpu.streamingBytes; row++) this.wholeZa.set(arrayVector(cpu, row), row * stride);
    cpu.streamingBytes = bytes;
    for (let row = 0; row < bytes; row++) {
      arrayVector(cpu, row).set(this.wholeZa.subarray(row * stride, row * stride + bytes));
    }
  }
}
