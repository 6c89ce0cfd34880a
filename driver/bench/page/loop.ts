/** The loop that takes most of a call's time, with each instruction's stalls. */
import { causes, type InstructionTiming } from '../../../emulator/timing/index.js';
import { sumOf } from '../../sizes.js';
import { formatCount, formatNumber, formatShare } from '../figures.js';
import { bar, html, legend, type Markup, swatch, table } from './markup.js';
import { colourOf } from './style.js';

const cyclesOf = (instructions: readonly InstructionTiming[]): number =>
  sumOf(instructions.map(({ cycles }) => cycles));

/** Of the loops that hold no other loop which repeats, the costliest. Code without a loop is given whole. */
export function innerLoop(instructions: readonly InstructionTiming[]): readonly InstructionTiming[] {
  const countAt = new Map(instructions.map(({ address, count }) => [address, count]));
  const loops = instructions.flatMap(({ address, text, count }) => {
    const distance = /^(?:b|b\.\w+|[ct]bn?z) .*#(-\w+)$/.exec(text)?.[1];
    const repeats = distance !== undefined && count > (countAt.get(address + 4) ?? 0);
    return repeats ? [{ start: address - Number(distance.slice(1)), end: address }] : [];
  });
  const bodies = loops
    .filter((loop) => !loops.some((other) => other !== loop && other.start >= loop.start && other.end <= loop.end))
    .map(({ start, end }) => instructions.filter(({ address }) => address >= start && address <= end));
  return bodies.sort((a, b) => cyclesOf(b) - cyclesOf(a))[0] ?? instructions;
}

export function annotatedLoop(instructions: readonly InstructionTiming[]): Markup {
  const loop = innerLoop(instructions);
  const turns = loop[loop.length - 1].count;
  const longest = Math.max(...loop.map(({ cycles }) => cycles));
  const rows = loop.map(({ address, text, cycles, causes: stalls }) => {
    const segments = causes.map((cause) => ({
      colour: colourOf(cause),
      share: (stalls[cause] ?? 0) / longest,
      title: `${cause}: ${((stalls[cause] ?? 0) / turns).toFixed(2)} modelled cycles a turn`,
    }));
    const worst = causes[segments.findIndex(({ share }) => segments.every((other) => other.share <= share))];
    const isFelt = cycles / turns >= 0.005;
    return [
      html`<code>${address.toString(16).padStart(4, '0')}</code>`,
      html`<code>${text}</code>`,
      isFelt && (cycles / turns).toFixed(2),
      isFelt && worst,
      bar(segments),
    ];
  });
  const felt = causes.filter((cause) => loop.some((each) => (each.causes[cause] ?? 0) / turns >= 0.005));
  return html`<p>${loop.length} instructions, ${formatCount(turns)} turns of ${formatNumber(cyclesOf(loop) / turns)} modelled
cycles: ${formatShare(cyclesOf(loop) / cyclesOf(instructions))} of the call.</p>
${table('loop', ['Offset', 'Instruction', 'Cycles a turn', 'Waits for', ''], rows)}
${legend(felt.map((cause) => swatch(colourOf(cause), cause)))}`;
}
