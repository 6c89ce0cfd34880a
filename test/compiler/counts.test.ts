import { describe, expect, test } from 'vitest';
import { measure, peerRows, readTable } from '../../bench/peers.js';

const recorded = new Map(
  readTable('counts.tsv').map(([kernel, shape, count]) => [`${kernel} ${shape}`, Number(count)]),
);

describe('a call of the default build', () => {
  test.each(peerRows)('$kernel at $shape', (peer) => {
    const ours = measure(peer);
    const hint = 'if modelled time gains by it, run `npm run bench:kernels -- record`';
    expect(ours.instructions, hint).toBeLessThanOrEqual(recorded.get(`${peer.kernel} ${peer.shape}`));
    expect(ours.outerProducts).toBeLessThanOrEqual(1.1 * peer.outerProducts);
  });
});
