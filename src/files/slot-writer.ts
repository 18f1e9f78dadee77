/** The far end of a `WriteBehind`: another thread, which writes each slot once it is full. */
import type { writeSync } from "node:fs";
import { createRequire } from "node:module";
import { setImmediate } from "node:timers/promises";
import { Worker } from "node:worker_threads";
import { type Handover, startHandover } from "./handover.ts";

/** In place of a count: the thread that keeps it is not at work. */
export const ABSENT = -1;

/** Slots that one thread fills in turn, and the other writes in the same order. */
export interface Ring {
  readonly descriptor: number;
  /** The path of the file, if any, that this one will replace. */
  readonly replaced: string;
  readonly slots: readonly Uint8Array[];
  /** For each slot, the file position and the length of what it holds. */
  readonly extents: Float64Array;
  readonly filled: Int32Array;
  readonly written: Int32Array;
}

export function writeInNewThread(ring: Ring): void {
  const script = `const ring = require("node:worker_threads").workerData;
    const handover = (${startHandover})(ring.replaced, ring.descriptor, require);
    for (const count of (${writeSlots})(ring, handover, require("node:fs").writeSync, ${ABSENT})) {
      Atomics.wait(ring.filled, 0, count);
    }`;
  new Worker(script, { eval: true, workerData: ring }).on("error", () => undefined).unref();
}

/** Write in this thread, which does its other work between the slots. The descriptor is not used once `isStopped`. */
export async function writeInThisThread(ring: Ring, isStopped: () => boolean): Promise<void> {
  const load = createRequire(import.meta.url);
  const handover = startHandover(ring.replaced, ring.descriptor, load);
  for (const count of writeSlots(ring, handover, load("node:fs").writeSync, ABSENT)) {
    const wait = Atomics.waitAsync(ring.filled, 0, count);
    await (wait.async ? wait.value : setImmediate());
    if (isStopped()) return;
  }
}

/**
 * Before each slot it yields the count of those written, and is to be resumed when `filled` differs from that. It ends
 * at the first failure, which the owner of the file then meets for itself. It is sent to a new thread as text, so it can
 * use nothing but its arguments.
 */
function* writeSlots(
  { descriptor, slots, extents, filled, written }: Ring,
  handover: Handover | undefined,
  write: typeof writeSync,
  absent: number,
): Generator<number> {
  try {
    for (let count = 0; ; count++) {
      Atomics.store(written, 0, count);
      Atomics.notify(written, 0);
      do yield count;
      while (Atomics.load(filled, 0) === count);
      if (Atomics.load(filled, 0) === absent) return;
      const slot = count % slots.length;
      const length = extents[2 * slot + 1];
      if (write(descriptor, slots[slot], 0, length, extents[2 * slot]) < length) return;
      handover?.advance(extents[2 * slot]);
    }
  } finally {
    try {
      handover?.close();
    } finally {
      Atomics.store(written, 0, absent);
      Atomics.notify(written, 0);
    }
  }
}
