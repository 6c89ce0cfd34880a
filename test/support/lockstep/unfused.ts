/** A second copy of the emulator, which runs as on a host without a fused multiply-add. */
import { vi } from 'vitest';

const probe = '../../../emulator/translate/scalable/fusion.js';

/** `load` must import all that it needs itself: what was imported before still belongs to the first copy. */
export async function withoutFusion<Modules>(load: () => Promise<Modules>): Promise<Modules> {
  vi.resetModules();
  vi.doMock(probe, () => ({ hasFusedMultiplyAdd: () => false }));
  try {
    return await load();
  } finally {
    vi.doUnmock(probe);
    vi.resetModules();
  }
}
