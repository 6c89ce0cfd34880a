/** The system calls that name files. */
import { fail, SystemError } from '../errno.js';
import { type FileStatus, type FileSystem, fileTypes, type OpenFlags, typeOf } from '../host.js';
import { OpenFile, openFlags } from '../open-file.js';
import type { Process } from '../process.js';
import { alignUp, cString, struct } from '../structs.js';
import { call, type SystemCall, type SystemCalls, stringAt } from './call.js';
import { encodeStatus } from './descriptors.js';

/** Linux's AT_ values. */
const at = { workingDirectory: -100, noFollow: 0x100, removeDirectory: 0x200, emptyPath: 0x1000 };
const ownProgram = '/proc/self/exe';
/** These would describe the emulator and its CPU. */
const hidden = /^\/proc\/(self\/|cpuinfo$)/;
const streamPaths = ['/dev/stdin', '/dev/stdout', '/dev/stderr'];

const filesOf = ({ host }: Process): FileSystem => host.files ?? fail('ENOENT');

function pathAt(process: Process, directory: number, address: number): string {
  const path = stringAt(process, address) || fail('ENOENT');
  if (path === ownProgram) return process.programPath;
  if (hidden.test(path)) fail('ENOENT');
  if (path.startsWith('/')) return path;
  if (directory === at.workingDirectory) return `${process.workingDirectory}/${path}`;
  return `${process.descriptors.get(directory).path ?? fail('ENOTDIR')}/${path}`;
}

/** The descriptor that a path such as /dev/stdout stands for. */
function descriptorNamed(path: string): number | undefined {
  const digits = /^\/(?:dev|proc\/self)\/fd\/(\d+)$/.exec(path)?.[1];
  return streamPaths.includes(path) ? streamPaths.indexOf(path) : digits === undefined ? undefined : Number(digits);
}

function open(process: Process, directory: number, address: number, flags: number, mode: number): number {
  const { descriptors } = process;
  const descriptor = descriptors.lowestFree();
  const named = descriptorNamed(stringAt(process, address));
  if (named !== undefined) return descriptors.put(descriptor, descriptors.find(named) ?? fail('ENOENT'), flags);
  const has = (flag: keyof typeof openFlags): boolean => (flags & openFlags[flag]) !== 0;
  if (has('temporary')) fail('ENOTSUP');
  const [files, path] = [filesOf(process), pathAt(process, directory, address)];
  if (has('directory')) checkDirectory(files, path);
  const how: OpenFlags = {
    read: !has('writeOnly'),
    write: has('writeOnly') || has('readWrite'),
    create: has('create'),
    exclusive: has('exclusive'),
    truncate: has('truncate'),
    append: has('append'),
    noFollow: has('noFollow'),
  };
  const file = files.open(path, how, mode & 0o7777 & ~process.umask);
  return descriptors.put(descriptor, new OpenFile(file, flags, path), flags);
}

function checkDirectory(files: FileSystem, path: string): void {
  if (typeOf(files.status(path, true)) !== fileTypes.directory) fail('ENOTDIR');
}

function changeDirectory(process: Process, path: string): void {
  checkDirectory(filesOf(process), path);
  process.workingDirectory = filesOf(process).realPath(path);
}

function statusAt(process: Process, directory: number, address: number, flags: number): FileStatus {
  const path = stringAt(process, address);
  const descriptor = path === '' && flags & at.emptyPath ? directory : descriptorNamed(path);
  if (descriptor !== undefined) return process.descriptors.get(descriptor).host.status();
  return filesOf(process).status(pathAt(process, directory, address), !(flags & at.noFollow));
}

/** A `struct linux_dirent64`, or nothing for a file that has gone. */
function directoryEntry(files: FileSystem, directory: string, name: string, next: number): Uint8Array {
  try {
    const [status, text] = [files.status(`${directory}/${name}`, false), cString(name)];
    const length = alignUp(19 + text.length, 8);
    const entry = struct(length, [0, 8, status.ino ?? 1], [8, 8, next], [16, 2, length], [18, 1, typeOf(status)]);
    entry.set(text, 19);
    return entry;
  } catch (error) {
    if (error instanceof SystemError && error.code === 'ENOENT') return new Uint8Array(0);
    throw error;
  }
}

/** A directory's position counts its entries. */
function readDirectory(process: Process, descriptor: number, address: number, room: number): number {
  const file = process.descriptors.get(descriptor);
  if (file.type !== fileTypes.directory || file.path === undefined) fail('ENOTDIR');
  let index = file.seek(0, 1);
  if (index === 0 || !file.entries) file.entries = ['.', '..', ...filesOf(process).list(file.path)];
  let length = 0;
  for (; index < file.entries.length; index++) {
    const entry = directoryEntry(filesOf(process), file.path, file.entries[index], index + 1);
    if (length + entry.length > room) break;
    process.cpu.memory.write(address + length, entry);
    length += entry.length;
  }
  file.seek(index, 0);
  return length === 0 && index < file.entries.length ? fail('EINVAL') : length;
}

/** A call whose arguments are a directory, a path and an int. */
const onPath = (
  number: number,
  act: (files: FileSystem, path: string, value: number, umask: number) => void,
): SystemCall =>
  call(number, 'ipi', (process, directory, address, value) => {
    act(filesOf(process), pathAt(process, directory, address), value, process.umask);
  });

/** A call whose arguments are two directories, each with a path, and flags that are not supported. */
const onTwoPaths = (
  number: number,
  signature: string,
  act: (files: FileSystem, from: string, to: string) => void,
): SystemCall =>
  call(number, signature, (process, fromDirectory, from, toDirectory, to, flags) => {
    if (flags) fail('EINVAL');
    act(filesOf(process), pathAt(process, fromDirectory, from), pathAt(process, toDirectory, to));
  });

export const pathCalls: SystemCalls = {
  getcwd: call(17, 'pu', ({ cpu, workingDirectory }, address, room) => {
    const path = cString(workingDirectory);
    if (path.length > room) fail('ERANGE');
    cpu.memory.write(address, path);
    return path.length;
  }),
  mkdirat: onPath(34, (files, path, mode, umask) => files.makeDirectory(path, mode & 0o7777 & ~umask)),
  unlinkat: onPath(35, (files, path, flags) => files[flags & at.removeDirectory ? 'removeDirectory' : 'remove'](path)),
  symlinkat: call(36, 'pip', (process, target, directory, address) =>
    filesOf(process).makeLink(stringAt(process, target), pathAt(process, directory, address), 'symbolic'),
  ),
  linkat: onTwoPaths(37, 'ipip', (files, from, to) => files.makeLink(from, to, 'hard')),
  renameat: onTwoPaths(38, 'ipip', (files, from, to) => files.rename(from, to)),
  faccessat: onPath(48, (files, path, mode) => files.access(path, mode & 7)),
  chdir: call(49, 'p', (process, address) => changeDirectory(process, pathAt(process, at.workingDirectory, address))),
  fchdir: call(50, 'i', (process, descriptor) =>
    changeDirectory(process, process.descriptors.get(descriptor).path ?? fail('ENOTDIR')),
  ),
  fchmod: call(52, 'ii', (process, descriptor, mode) =>
    filesOf(process).changeMode(process.descriptors.get(descriptor).path ?? fail('EINVAL'), mode & 0o7777),
  ),
  fchmodat: onPath(53, (files, path, mode) => files.changeMode(path, mode & 0o7777)),
  openat: call(56, 'ipii', open),
  getdents64: call(61, 'ipi', readDirectory),
  readlinkat: call(78, 'ippi', (process, directory, address, buffer, room) => {
    if (room <= 0) fail('EINVAL');
    const how = stringAt(process, address) === ownProgram ? 'realPath' : 'readLink';
    const target = new TextEncoder()
      .encode(filesOf(process)[how](pathAt(process, directory, address)))
      .subarray(0, room);
    process.cpu.memory.write(buffer, target);
    return target.length;
  }),
  newfstatat: call(79, 'ippi', (process, directory, address, buffer, flags) =>
    process.cpu.memory.write(buffer, encodeStatus(statusAt(process, directory, address, flags))),
  ),
  umask: call(166, 'i', (process, mask) => {
    const old = process.umask;
    process.umask = mask & 0o777;
    return old;
  }),
  renameat2: onTwoPaths(276, 'ipipi', (files, from, to) => files.rename(from, to)),
  faccessat2: onPath(439, (files, path, mode) => files.access(path, mode & 7)),
};
