/** Tensor files. One that is read is known by its contents, and one that is written by its name. */
import type { Tensor } from '../../dsl/tensor.js';
import type { GivenTensor } from '../conversion.js';
import { type Archive, type ByteFile, refuse } from './file.js';
import { npyMagic, readNpy, writeNpy } from './npy.js';
import { readNpz, writeNpz } from './npz.js';
import { readSafetensors, writeSafetensors } from './safetensors.js';

export type TensorFile = { readonly tensor: GivenTensor } | { readonly archive: Archive };

export function readTensorFile(file: ByteFile): TensorFile {
  const start = String.fromCharCode(...file.read(0, Math.min(file.size, 32)));
  if (start === '') refuse(file, 'is empty');
  if (npyMagic.startsWith(start.slice(0, npyMagic.length))) return { tensor: readNpy(file) };
  if (['PK\x03\x04', 'PK\x05\x06'].includes(start.slice(0, 4))) return { archive: readNpz(file) };
  if (start.slice(7, 9) === '\0{') return { archive: readSafetensors(file) };
  if (start.startsWith('version https://git-lfs'))
    refuse(file, "is a Git LFS pointer: fetch the file with 'git lfs pull'");
  return refuse(file, 'is not a .npy, .npz or .safetensors file');
}

export const isArchivePath = (path: string): boolean => /\.(npz|safetensors)$/i.test(path);

/** Any path that is not an archive's gets the `.npy` format, which holds one tensor. */
export function writeTensorFile(path: string, tensors: ReadonlyMap<string, Tensor>): Uint8Array {
  if (!isArchivePath(path)) return writeNpy([...tensors.values()][0]);
  return /\.npz$/i.test(path) ? writeNpz(tensors) : writeSafetensors(tensors);
}
