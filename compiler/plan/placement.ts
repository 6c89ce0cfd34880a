/** Places buffers in the packed data and the workspace. In the workspace, those that are never needed together share room. */
import { packedName, parameterName, workspaceName } from '../interface.js';
import { exactQuotient, max, named, pick, roundUp, type Scalar, scalar, variable } from '../scalar.js';
import { denseBytes } from '../tensor/access.js';
import type { Buffer, LeafStage, Plan, Stage } from '../tensor/ir.js';
import { buffersReadBy, buffersWrittenBy, flattenStages } from '../tensor/stages.js';

export interface Placement {
  readonly packedBytes: Scalar;
  readonly workspaceBytes: Scalar;
  addressOf(buffer: Buffer): Scalar;
}

interface Slot {
  /** Of the buffers that take turns in it, by key. */
  readonly sizes: Map<string, Scalar>;
  readonly buffers: Buffer[];
  /** The last stage that needs its latest buffer. */
  busyUntil: number;
}

const cacheLineBytes = 64;

function paddedBytes(buffer: Buffer): Scalar {
  const bytes = denseBytes(buffer);
  return exactQuotient(bytes, 16) ? bytes : roundUp(bytes, cacheLineBytes);
}

/** Inner loops first. */
const loopBodies = (stages: readonly Stage[]): LeafStage[][] =>
  stages.flatMap((stage) => (stage.kind === 'repeat' ? [...loopBodies(stage.body), flattenStages(stage.body)] : []));

function assignSlots(stages: readonly Stage[], home: Buffer['home']): Slot[] {
  const lives = new Map<Buffer, { first: number; last: number }>();
  const leaves = flattenStages(stages);
  let time = 0;
  leaves.forEach((stage, place) => {
    // Stages that share their loops run at the same time.
    if (!stage.isJoined) time = place;
    for (const buffer of [...buffersReadBy(stage), ...buffersWrittenBy(stage)]) {
      const last = home === 'packed' ? Number.POSITIVE_INFINITY : time;
      if (buffer.home === home) lives.set(buffer, { first: lives.get(buffer)?.first ?? time, last });
    }
  });
  // What enters or leaves a loop must last through all of its turns.
  for (const body of loopBodies(stages)) {
    const start = leaves.indexOf(body[0]);
    const end = start + body.length - 1;
    for (const life of lives.values()) {
      if (life.first < start && life.last >= start) life.last = Math.max(life.last, end);
      if (life.last > end && life.first <= end) life.first = Math.min(life.first, start);
    }
  }
  const slots: Slot[] = [];
  for (const [buffer, { first, last }] of [...lives].sort(([, a], [, b]) => a.first - b.first)) {
    const size = paddedBytes(buffer);
    const free = slots.filter(({ busyUntil }) => busyUntil < first);
    const slot: Slot = free.find(({ sizes }) => sizes.has(size.key)) ??
      free.at(0) ?? { sizes: new Map(), buffers: [], busyUntil: last };
    if (slot.buffers.length === 0) slots.push(slot);
    slot.sizes.set(size.key, size);
    slot.buffers.push(buffer);
    slot.busyUntil = last;
  }
  return slots;
}

export function placeBuffers(plan: Plan): Placement {
  const addresses = new Map<Buffer, Scalar>();
  // Each address follows from the one before. The largest sizes are the hardest to compute, and the last is never needed.
  const layOut = (slots: readonly Slot[], base: string): Scalar => {
    const sized = slots.map(({ sizes, buffers }) => ({
      buffers,
      bytes: [...sizes.values()].reduce((a, b) => max(a, b)),
    }));
    let [next, total] = [variable(base), scalar(0)];
    for (const { buffers, bytes } of sized.sort((a, b) => a.bytes.key.length - b.bytes.key.length)) {
      const address = named(`&${buffers[0].name}`, next);
      for (const buffer of buffers) addresses.set(buffer, address);
      [next, total] = [address.plus(bytes), total.plus(bytes)];
    }
    return total;
  };
  return {
    packedBytes: layOut(assignSlots(plan.pack, 'packed'), packedName),
    workspaceBytes: plan.extents.reduce(
      (bytes, extent) => pick(extent, bytes, scalar(0)),
      layOut(assignSlots(plan.call, 'workspace'), workspaceName),
    ),
    addressOf: (buffer) => addresses.get(buffer) ?? variable(parameterName(buffer.name)),
  };
}
