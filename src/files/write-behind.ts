/** A second thread hands a long output to the system, which can take as long as making it. */
import type { writeSync } from "node:fs";
import { Worker } from "node:worker_threads";
import { type Handover, startHandover } from "./handover.ts";
import { threadsThatFit } from "./threads.ts";

/** A shorter output is done before a thread could repay its start. */
const LONG_OUTPUT_BYTES = 2 ** 24;
/** A shorter write costs less than waking the thread. */
const LONG_WRITE_BYTES = 2 ** 16;
const SLOT_BYTES = 2 ** 20;
const SLOT_COUNT = 4;
/** In place of a count: the thread that keeps it is not at work. */
const ABSENT = -1;

/** Slots that one thread fills in turn, and the other writes in the same order. */
interface Ring {
  readonly descriptor: number;
  readonly slots: readonly Uint8Array[];
  /** For each slot, the file position and the length of what it holds. */
  readonly extents: Float64Array;
  readonly filled: Int32Array;
  readonly written: Int32Array;
}

export type WriteAt = (bytes: Uint8Array, position: number) => void;

/**
 * Writes that reach the file in order, and all by the end of `flush`. What the thread does not write, because it is
 * still starting or has met an error, goes to `writeNow`, so errors are raised in the caller's thread.
 */
export class WriteBehind {
  #ring: Ring | undefined;
  #longBytes = 0;
  #filled = 0;
  /** The slots before this one are known to be in the file. */
  #written = 0;

  /** `replaced` is the path of the file, if any, that this one will replace. */
  constructor(
    private readonly descriptor: number,
    private readonly replaced: string,
    private readonly writeNow: WriteAt,
  ) {}

  /** `bytes` may be reused at once. */
  write(bytes: Uint8Array, position: number): void {
    let done = 0;
    if (bytes.length >= LONG_WRITE_BYTES) {
      const wasShort = this.#longBytes < LONG_OUTPUT_BYTES;
      this.#longBytes += bytes.length;
      if (wasShort && this.#longBytes >= LONG_OUTPUT_BYTES) this.#ring = startThread(this.descriptor, this.replaced);
      for (; done < bytes.length && this.#ring && this.#catchUp(this.#ring, SLOT_COUNT - 1); done += SLOT_BYTES) {
        this.#fill(this.#ring, bytes.subarray(done, done + SLOT_BYTES), position + done);
      }
    } else this.flush();
    if (done < bytes.length) this.writeNow(bytes.subarray(done), position + done);
  }

  flush(): void {
    if (this.#ring) this.#catchUp(this.#ring, 0);
  }

  /** Drop what has not been flushed. The descriptor may be closed only after this. */
  stop(): void {
    if (!this.#ring) return;
    const { filled, written } = this.#ring;
    this.#ring = undefined;
    Atomics.store(filled, 0, ABSENT);
    Atomics.notify(filled, 0);
    for (let count = Atomics.load(written, 0); count !== ABSENT; count = Atomics.load(written, 0)) {
      Atomics.wait(written, 0, count);
    }
  }

  #fill({ slots, extents, filled }: Ring, bytes: Uint8Array, position: number): void {
    const slot = this.#filled % SLOT_COUNT;
    // Into shared memory, `set` and `copy` move a byte at a time unless both ends are aligned. `fill` never does.
    Buffer.from(slots[slot].buffer).fill(bytes, 0, bytes.length);
    extents[2 * slot] = position;
    extents[2 * slot + 1] = bytes.length;
    Atomics.store(filled, 0, ++this.#filled);
    Atomics.notify(filled, 0);
  }

  /** Wait until at most `pending` slots are unwritten. False if the thread is absent, and then none is. */
  #catchUp({ slots, extents, written }: Ring, pending: number): boolean {
    for (let count = Atomics.load(written, 0); count !== ABSENT; count = Atomics.load(written, 0)) {
      this.#written = count;
      if (this.#filled - count <= pending) return true;
      Atomics.wait(written, 0, count);
    }
    for (; this.#written < this.#filled; this.#written++) {
      const slot = this.#written % SLOT_COUNT;
      this.writeNow(slots[slot].subarray(0, extents[2 * slot + 1]), extents[2 * slot]);
    }
    return false;
  }
}

/** Undefined where there is no core or no room for a thread. */
function startThread(descriptor: number, replaced: string): Ring | undefined {
  if (threadsThatFit() < 2) return undefined;
  const ring = {
    descriptor,
    slots: Array.from({ length: SLOT_COUNT }, () => new Uint8Array(new SharedArrayBuffer(SLOT_BYTES))),
    extents: new Float64Array(new SharedArrayBuffer(16 * SLOT_COUNT)),
    filled: new Int32Array(new SharedArrayBuffer(4)),
    written: new Int32Array(new SharedArrayBuffer(4)).fill(ABSENT),
  };
  const script = `const { ring, replaced } = require("node:worker_threads").workerData;
    (${serveRing})(ring, (${startHandover})(replaced, ring.descriptor, require), require("node:fs").writeSync, ${ABSENT})`;
  try {
    // Node would warn that WASI is experimental.
    new Worker(script, { eval: true, execArgv: ["--no-warnings"], workerData: { ring, replaced } })
      .on("error", () => undefined)
      .unref();
    return ring;
  } catch {
    return undefined;
  }
}

/** The whole life of the thread. It is sent there as text, so it can use nothing but its arguments. */
function serveRing(
  { descriptor, slots, extents, filled, written }: Ring,
  handover: Handover | undefined,
  write: typeof writeSync,
  absent: number,
): void {
  try {
    for (let count = 0; ; count++) {
      Atomics.store(written, 0, count);
      Atomics.notify(written, 0);
      while (Atomics.load(filled, 0) === count) Atomics.wait(filled, 0, count);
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
