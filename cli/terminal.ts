/** Standard output and standard error. Writes block, so they keep their order and need no event loop. */
import { fstatSync } from 'node:fs';
import { writeAll } from '../driver/descriptors.js';
import { attempt } from '../driver/files.js';

const styles = { bold: 1, dim: 2, red: 31, green: 32, yellow: 33, cyan: 36 } as const;
/** How much text `printLater` gathers before it writes. */
const batchLength = 65536;

class Stream {
  private waiting = '';
  private isColoured?: boolean;

  constructor(
    private readonly descriptor: 1 | 2,
    private readonly name: string,
  ) {}

  get isTerminal(): boolean {
    // Touching Node's own stream would make a pipe non-blocking for every process that shares it.
    if (!fstatSync(this.descriptor).isCharacterDevice()) return false;
    return (this.descriptor === 1 ? process.stdout : process.stderr).isTTY === true;
  }

  /** Colours text for a terminal, unless NO_COLOR is set. FORCE_COLOR colours a pipe too. */
  paint(style: keyof typeof styles, text: string): string {
    const { NO_COLOR, FORCE_COLOR, TERM } = process.env;
    this.isColoured ??= !NO_COLOR && (FORCE_COLOR ? FORCE_COLOR !== '0' : TERM !== 'dumb' && this.isTerminal);
    return this.isColoured ? `\x1b[${styles[style]}m${text}\x1b[0m` : text;
  }

  write(text: string): void {
    const bytes = Buffer.from(this.waiting + text);
    this.waiting = '';
    attempt(`write to ${this.name}`, () => writeAll(this.descriptor, bytes));
  }

  print(line = ''): void {
    this.write(`${line}\n`);
  }

  /** For many lines. They go out in batches, the last at the next `write` or `flush`. */
  printLater(line: string): void {
    this.waiting += `${line}\n`;
    if (this.waiting.length >= batchLength) this.flush();
  }

  flush(): void {
    this.write('');
  }
}

export const stdout = new Stream(1, 'standard output');
export const stderr = new Stream(2, 'standard error');

export function warn(message: string): void {
  stderr.print(`zatile: ${stderr.paint('yellow', 'warning:')} ${message}`);
}

export function complain(message: string): void {
  stderr.print(`zatile: ${stderr.paint('red', 'error:')} ${message}`);
}
