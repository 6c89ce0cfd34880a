/** This process's own files, streams and clocks, as the host of a Linux program. */
import * as fs from 'node:fs';
import { createRequire } from 'node:module';
import { isErrorCode, SystemError } from '../emulator/linux/errno.js';
import type { Clock, FileSystem, Host, HostFile, OpenFlags } from '../emulator/linux/host.js';
import { codeOf, readSome, sleep, writeAll } from './descriptors.js';

/** What a socket, as Node gives its children for a pipe, says once its reader has gone. */
const aliases: Readonly<Record<string, string>> = { ECONNRESET: 'EPIPE' };

/** Gives the object back with methods that fail as Linux would. */
function failingAsLinux<T extends object>(methods: T): T {
  const guarded =
    (method: (...args: unknown[]) => unknown) =>
    (...args: unknown[]): unknown => {
      try {
        return method(...args);
      } catch (error) {
        const code = aliases[codeOf(error) ?? ''] ?? codeOf(error);
        if (code === undefined) throw error;
        throw new SystemError(isErrorCode(code) ? code : 'EIO');
      }
    };
  const entries = Object.entries(methods).map(([name, value]) => [
    name,
    value instanceof Function ? guarded(value) : value,
  ]);
  return Object.fromEntries(entries);
}

/** Node cannot ask where a descriptor stands, but Linux shows it. */
function offsetOf(descriptor: number): number | undefined {
  const path = `/proc/self/fdinfo/${descriptor}`;
  const digits = fs.existsSync(path) ? /^pos:\s*(\d+)/.exec(fs.readFileSync(path, 'latin1'))?.[1] : undefined;
  return digits === undefined ? undefined : Number(digits);
}

/** One that the process has inherited stays open, and others may move its position. */
function fileOn(descriptor: number, isInherited: boolean): HostFile {
  let transferred = 0;
  const advance = (count: number, position?: number): number => {
    if (position === undefined) transferred += count;
    return count;
  };
  return failingAsLinux<HostFile>({
    read: (into, position) => advance(readSome(descriptor, into, position), position),
    write(bytes, position) {
      writeAll(descriptor, bytes, position);
      return advance(bytes.length, position);
    },
    status: () => fs.fstatSync(descriptor, { bigint: true }),
    offset: () => (isInherited ? offsetOf(descriptor) : undefined) ?? transferred,
    truncate: (length) => fs.ftruncateSync(descriptor, length),
    // It brings Node's networking with it, which few programs should wait for.
    isTerminal: () => createRequire(import.meta.url)('node:tty').isatty(descriptor),
    close: isInherited ? undefined : () => fs.closeSync(descriptor),
  });
}

function nodeFlags(flags: OpenFlags): number {
  const { O_RDONLY, O_WRONLY, O_RDWR, O_CREAT, O_EXCL, O_TRUNC, O_APPEND, O_NOFOLLOW } = fs.constants;
  const bits = { create: O_CREAT, exclusive: O_EXCL, truncate: O_TRUNC, append: O_APPEND, noFollow: O_NOFOLLOW };
  const access = flags.write ? (flags.read ? O_RDWR : O_WRONLY) : O_RDONLY;
  return Object.entries(bits).reduce((all, [name, bit]) => (flags[name as keyof OpenFlags] ? all | bit : all), access);
}

const fileSystem = (): FileSystem =>
  failingAsLinux<FileSystem>({
    workingDirectory: process.cwd(),
    open: (path, flags, mode) => fileOn(fs.openSync(path, nodeFlags(flags), mode), false),
    status: (path, followsLink) =>
      followsLink ? fs.statSync(path, { bigint: true }) : fs.lstatSync(path, { bigint: true }),
    access: fs.accessSync,
    list: (path) => fs.readdirSync(path),
    realPath: (path) => fs.realpathSync.native(path),
    readLink: (path) => fs.readlinkSync(path),
    makeLink: (target, path, kind) => (kind === 'hard' ? fs.linkSync : fs.symlinkSync)(target, path),
    makeDirectory: fs.mkdirSync,
    removeDirectory: fs.rmdirSync,
    remove: fs.unlinkSync,
    rename: fs.renameSync,
    changeMode: fs.chmodSync,
  });

const clocks: Readonly<Record<Clock, () => bigint>> = {
  real: () => BigInt(Math.round((performance.timeOrigin + performance.now()) * 1000)) * 1000n,
  monotonic: process.hrtime.bigint,
  cpu() {
    const { user, system } = process.cpuUsage();
    return BigInt(user + system) * 1000n;
  },
};

export function nodeHost(warn: Host['warn']): Host {
  return {
    streams: [fileOn(0, true), fileOn(1, true), fileOn(2, true)],
    files: fileSystem(),
    identity: { pid: process.pid, uid: process.getuid?.() ?? 0, gid: process.getgid?.() ?? 0 },
    now: (clock) => clocks[clock](),
    sleep: (nanoseconds) => sleep(Number(nanoseconds) / 1e6),
    warn,
  };
}
