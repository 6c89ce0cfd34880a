/** The benchmark set: what the best peer does at each shape, and what our default build does there. */
import { readFileSync } from 'node:fs';
import { timeCall } from '../driver/bench/time-call.js';
import { buildOf, imageOf, onlyKernelOf } from '../driver/build.js';
import type { Image } from '../driver/harness/index.js';
import type { Sizes } from '../driver/sizes.js';

export const svl = 512;
const blockLength = 32;

export interface PeerRow {
  readonly kernel: string;
  /** As M x N x K. */
  readonly shape: string;
  readonly instructions: number;
  readonly outerProducts: number;
  readonly modelledNs: number;
}

const read = (path: string): string => readFileSync(new URL(path, import.meta.url), 'utf8');

export const readTable = (name: string): string[][] =>
  read(name)
    .trim()
    .split('\n')
    .slice(1)
    .map((line) => line.split('\t'));

export const peerRows: readonly PeerRow[] = readTable('peers.tsv').map(
  ([kernel, m, n, k, instructions, , products, ns]) => ({
    kernel,
    shape: `${m}x${n}x${k}`,
    instructions: Number(instructions),
    outerProducts: Number(products),
    modelledNs: Number(ns),
  }),
);

export const sourceOf = (kernel: string): string => read(`../examples/${kernel}.za`);

const images = new Map<string, Image>();

/** One build for each kernel: default flags, run-time sizes, any vector length. */
function defaultImage(kernel: string): Image {
  const image = images.get(kernel) ?? imageOf(buildOf(onlyKernelOf(sourceOf(kernel), {}), {}));
  images.set(kernel, image);
  return image;
}

export function sizesOf(kernel: string, shape: string): Sizes {
  const [M, N, K] = shape.split('x').map(Number);
  return defaultImage(kernel).kernel.dimensions.includes('G') ? { M, N, G: K / blockLength } : { M, N, K };
}

export function measure({ kernel, shape }: Pick<PeerRow, 'kernel' | 'shape'>): PeerRow {
  const { mix, outerProducts, ns } = timeCall(defaultImage(kernel), sizesOf(kernel, shape), svl).report;
  return { kernel, shape, instructions: mix.total, outerProducts: outerProducts.count, modelledNs: ns };
}
