/** One line on a terminal that shows how far long work has come. */
import { stderr } from './terminal.js';

const barWidth = 24;
const pauseMilliseconds = 100;
const eraseLine = '\r\x1b[K';

export type ShowProgress = (label: string, done: number, total: number) => void;

/** Where standard error is not a terminal, nothing is shown. */
export function progressLine(): { show: ShowProgress; erase: () => void } {
  if (!stderr.isTerminal || process.env.TERM === 'dumb') return { show: () => {}, erase: () => {} };
  let shownAt = Number.NEGATIVE_INFINITY;
  return {
    show: (label, done, total) => {
      if (performance.now() - shownAt < pauseMilliseconds) return;
      shownAt = performance.now();
      const bar = '#'.repeat(Math.round((barWidth * done) / total)).padEnd(barWidth, '.');
      stderr.write(`${eraseLine}${label.slice(0, 36)} [${bar}] ${done}/${total}`);
    },
    erase: () => stderr.write(eraseLine),
  };
}

/** The line is erased when the work ends. */
export function withProgress<T>(work: (show: ShowProgress) => T): T {
  const { show, erase } = progressLine();
  try {
    return work(show);
  } finally {
    erase();
  }
}
