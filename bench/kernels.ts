/**
 * The generated kernels beside the best hand-written ones. Nothing here depends on this machine's speed.
 *
 *   npm run bench:kernels [-- peers | peak | tuned | record]
 *
 * `record` rewrites counts.tsv, the instruction counts that the tests hold the compiler to.
 */
import { writeFileSync } from 'node:fs';
import { tune } from '../driver/tune/index.js';
import { appleM4 } from '../emulator/timing/index.js';
import { measure, type PeerRow, peerRows, sizesOf, sourceOf, svl } from './peers.js';

const kernels = [...new Set(peerRows.map(({ kernel }) => kernel))];
const shapes = [...new Set(peerRows.map(({ shape }) => shape))];
const geometricMean = (values: readonly number[]): number =>
  Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);

function printTable(title: string, header: readonly string[], rows: readonly (readonly string[])[]): void {
  const rule = header.map((_, column) => (column === 0 ? '---' : '--:'));
  console.log(`${title}\n\n${[header, rule, ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n')}\n`);
}

function peers(): void {
  const pairs = peerRows.map((peer) => ({ peer, ours: measure(peer) }));
  const printRatios = (title: string, ratioOf: (ours: PeerRow, peer: PeerRow) => number): void => {
    const rows = kernels.map((kernel) => {
      const own = pairs.filter(({ peer }) => peer.kernel === kernel);
      const ratios = new Map(
        own.map(({ ours, peer }) => [peer.shape, ratioOf(ours, peer)] as const).filter(([, ratio]) => ratio > 0),
      );
      return [
        `\`${kernel}\``,
        ...shapes.map((shape) => ratios.get(shape)?.toFixed(2) ?? ''),
        `**${geometricMean([...ratios.values()]).toFixed(2)}**`,
      ];
    });
    printTable(title, ['Kernel', ...shapes, 'Mean'], rows);
  };
  printRatios(
    "Instructions in a call, as a share of the best peer's:",
    (ours, peer) => ours.instructions / peer.instructions,
  );
  printRatios(
    'Outer products, as a share of the fewest of any peer:',
    (ours, peer) => ours.outerProducts / peer.outerProducts,
  );
  printRatios(
    "Modelled speed on an M4, as a multiple of KleidiAI's:",
    (ours, peer) => peer.modelledNs / ours.modelledNs,
  );
}

function peak(): void {
  const { entries } = appleM4;
  const greatest = (2 * (svl / 32) ** 2 * entries['unit.gigahertz'].value) / entries['outer.f32.issue'].value;
  const rows = [512, 1024, 2048, 4096].map((size) => {
    const rate = (2 * size ** 3) / measure({ kernel: 'linear_f32', shape: `${size}x${size}x${size}` }).modelledNs;
    return [`${size}`, rate.toFixed(0), `${((100 * rate) / greatest).toFixed(1)}%`];
  });
  printTable('`linear_f32` on square matrices, modelled:', ['Size', 'GFLOP/s', 'Share of peak'], rows);
}

async function tuned(): Promise<void> {
  const rows: string[][] = [];
  for (const kernel of kernels) {
    const gaps = new Map<string, string>();
    for (const row of peerRows.filter((peer) => peer.kernel === kernel)) {
      const { speedup } = await tune(sourceOf(kernel), { shapes: [sizesOf(kernel, row.shape)], budget: 10 });
      gaps.set(row.shape, `${(100 * (speedup - 1)).toFixed(0)}%`);
    }
    rows.push([`\`${kernel}\``, ...shapes.map((shape) => gaps.get(shape) ?? '')]);
  }
  printTable(
    "The default schedule's modelled time, above the best that `tune` finds for that shape:",
    ['Kernel', ...shapes],
    rows,
  );
}

function record(): void {
  const lines = peerRows
    .map(measure)
    .map(({ kernel, shape, instructions }) => `${kernel}\t${shape}\t${instructions}\n`);
  writeFileSync(new URL('counts.tsv', import.meta.url), `kernel\tshape\tinstructions\n${lines.join('')}`);
}

const parts: Readonly<Record<string, () => void | Promise<void>>> = { peers, peak, tuned, record };
for (const name of process.argv.length > 2 ? process.argv.slice(2) : ['peers', 'peak', 'tuned']) {
  if (!Object.hasOwn(parts, name)) throw new Error(`choose from ${Object.keys(parts).join(', ')}`);
  await parts[name]();
}
