/** One line on a terminal that shows how far long work has come. */
import { stderr } from './terminal.js';

const barWidth = 24;
const pauseMilliseconds = 100;
const eraseLine = '\r\x1b[K';

export type ShowProgress = (label: string, done: number, total: number) => void;

/** The line is erased when the work ends. Where standard error is not a terminal, nothing is shown. */
export function withProgress<T>(work: (show: ShowProgress) => T): T {
  if (!stderr.isTerminal || process.env.TERM === 'dumb') return work(() => {});
  let shownAt = Number.NEGATIVE_INFINITY;
  try {
    return work((label, done, total) => {
      if (performance.now() - shownAt < pauseMilliseconds) return;
      shownAt = performance.now();
      const bar = '#'.repeat(Math.round((barWidth * done) / total)).padEnd(barWidth, '.');
      stderr.write(`${eraseLine}${label.slice(0, 36)} [${bar}] ${done}/${total}`);
    });
  } finally {
    stderr.write(eraseLine);
  }
}
