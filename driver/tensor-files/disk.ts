/** Opens a tensor file under Node. */
import { closeSync, openSync, statSync } from 'node:fs';
import { readSome } from '../descriptors.js';
import { attempt, nameOf, readBytes } from '../files.js';
import { type ByteFile, fileOf, refuse } from './file.js';

/** A stream or a pipe is read whole, and a plain file only where it is asked for. */
export function openFile(path: string): ByteFile {
  const status = path === '-' ? undefined : attempt(`read ${path}`, () => statSync(path));
  if (!status?.isFile()) return fileOf(nameOf(path), readBytes(path));
  const read = (offset: number, length: number): Uint8Array<ArrayBuffer> => {
    const bytes = new Uint8Array(length);
    const descriptor = openSync(path, 'r');
    try {
      for (let done = 0; done < length; ) {
        done += readSome(descriptor, bytes.subarray(done), offset + done) || refuse(file, 'shrank while it was read');
      }
    } finally {
      closeSync(descriptor);
    }
    return bytes;
  };
  const file: ByteFile = {
    name: path,
    size: status.size,
    read: (offset, length) => attempt(`read ${path}`, () => read(offset, length)),
  };
  return file;
}
