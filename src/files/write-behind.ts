/** A second thread hands a long output to the system, which can take as long as making it. */
import { ABSENT, type Ring, writeInNewThread } from "./slot-writer.ts";
import { threadsThatFit } from "./threads.ts";

/** A shorter output is done before a thread could repay its start. */
const LONG_OUTPUT_BYTES = 2 ** 24;
/** A slot ends where the file's position is a multiple of this, so that the system can keep it in one large page. */
const SLOT_BYTES = 2 ** 21;
const SLOT_COUNT = 4;

type OwnRing = Omit<Ring, "slots"> & { readonly slots: readonly Buffer[] };

let startWriter = writeInNewThread;

/** From now on, give long outputs to a thread that is running already. That is quicker than starting one. */
export function sendWritesTo(start: (ring: Ring) => void): void {
  startWriter = start;
}

export type WriteAt = (bytes: Uint8Array, position: number) => void;

/**
 * Writes that reach the file in order, and all by the end of `flush`. What the thread does not write, because it is
 * still starting or has met an error, goes to `writeNow`, so errors are raised in the caller's thread.
 */
export class WriteBehind {
  #ring: OwnRing | undefined;
  #isLong = false;
  #givenBytes = 0;
  /** The stretch of the file that the open slot holds. It is empty if no slot is open. */
  #openStart = 0;
  #openEnd = 0;
  #filled = 0;
  /** The slots before this one are known to be in the file. */
  #written = 0;

  /** `replaced` is the path of the file, if any, that this one will replace. */
  constructor(
    private readonly descriptor: number,
    private readonly replaced: string,
    private readonly writeNow: WriteAt,
  ) {}

  /** The file will have at least so many bytes. The sooner that is known, the sooner the thread is ready. */
  expect(bytes: number): void {
    if (this.#isLong || bytes < LONG_OUTPUT_BYTES) return;
    this.#isLong = true;
    this.#ring = startRing(this.descriptor, this.replaced);
  }

  /** `bytes` may be reused at once. */
  write(bytes: Uint8Array, position: number): void {
    this.#givenBytes += bytes.length;
    this.expect(this.#givenBytes);
    let done = 0;
    while (done < bytes.length && this.#ring && this.#openAt(this.#ring, position + done)) {
      done += this.#append(this.#ring, done === 0 ? bytes : bytes.subarray(done));
    }
    if (done < bytes.length) this.writeNow(bytes.subarray(done), position + done);
  }

  flush(): void {
    if (!this.#ring) return;
    this.#passOn(this.#ring);
    this.#catchUp(this.#ring, 0);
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

  /** Have a slot open whose next byte belongs at `position`. False if the thread is absent, and then all is written. */
  #openAt(ring: Ring, position: number): boolean {
    if (position === this.#openEnd && position > this.#openStart) return true;
    this.#passOn(ring);
    this.#openStart = this.#openEnd = position;
    return this.#catchUp(ring, SLOT_COUNT - 1);
  }

  /** Returns how many of the bytes the open slot took. */
  #append(ring: OwnRing, bytes: Uint8Array): number {
    const count = Math.min(bytes.length, SLOT_BYTES - (this.#openEnd % SLOT_BYTES));
    const held = this.#openEnd - this.#openStart;
    // Into shared memory, `set` and `copy` move a byte at a time unless both ends are aligned. `fill` never does.
    ring.slots[this.#filled % SLOT_COUNT].fill(bytes, held, held + count);
    this.#openEnd += count;
    if (this.#openEnd % SLOT_BYTES === 0) this.#passOn(ring);
    return count;
  }

  /** Give the open slot, if there is one, to the thread. */
  #passOn({ extents, filled }: Ring): void {
    if (this.#openEnd === this.#openStart) return;
    const slot = this.#filled % SLOT_COUNT;
    extents[2 * slot] = this.#openStart;
    extents[2 * slot + 1] = this.#openEnd - this.#openStart;
    this.#openStart = this.#openEnd;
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
function startRing(descriptor: number, replaced: string): OwnRing | undefined {
  if (threadsThatFit() < 2) return undefined;
  const ring = {
    descriptor,
    replaced,
    slots: Array.from({ length: SLOT_COUNT }, () => Buffer.from(new SharedArrayBuffer(SLOT_BYTES))),
    extents: new Float64Array(new SharedArrayBuffer(16 * SLOT_COUNT)),
    filled: new Int32Array(new SharedArrayBuffer(4)),
    written: new Int32Array(new SharedArrayBuffer(4)).fill(ABSENT),
  };
  try {
    startWriter(ring);
    return ring;
  } catch {
    return undefined;
  }
}
