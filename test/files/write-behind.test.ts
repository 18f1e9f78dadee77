import { closeSync, openSync, readFileSync, writeSync } from "node:fs";
import { availableParallelism } from "node:os";
import { join } from "node:path";
import { setImmediate, setTimeout } from "node:timers/promises";
import fc from "fast-check";
import { describe, expect, onTestFinished, test } from "vitest";
import { ABSENT, writeInThisThread } from "../../src/files/slot-writer.ts";
import { WriteBehind } from "../../src/files/write-behind.ts";
import { scratch } from "../support/scratch.ts";

const SLOT = 2 ** 21;

/** A file whose thread has begun to take writes, and what the file should hold. */
async function withThread({ threadCanWrite }) {
  const folder = scratch();
  const path = join(folder, "out");
  const descriptor = openSync(path, "w");
  const threadDescriptor = openSync(path, threadCanWrite ? "r+" : "r");
  const caller = { bytes: 0, isFull: false };
  const behind = new WriteBehind(threadDescriptor, join(folder, "absent"), (bytes, position) => {
    if (caller.isFull) throw new Error("the disk is full");
    caller.bytes += writeSync(descriptor, bytes, 0, bytes.length, position);
  });
  onTestFinished(() => {
    behind.stop();
    closeSync(descriptor);
    closeSync(threadDescriptor);
  });

  const expected = Buffer.alloc(8 * SLOT);
  const reused = Buffer.alloc(expected.length);
  let turn = 0;
  const write = (position: number, length: number) => {
    const bytes = reused.subarray(0, length).fill(`${turn++} is the turn. `);
    expected.set(bytes, position);
    behind.write(bytes, position);
    bytes.fill(0);
  };
  write(0, 8 * SLOT);
  write(0, 8 * SLOT);
  for (let before = -1; caller.bytes > before; await setTimeout(10)) {
    before = caller.bytes;
    write(0, SLOT);
  }
  return { behind, caller, write, isRight: () => readFileSync(path).equals(expected) };
}

describe.skipIf(availableParallelism() < 2)("a long output", () => {
  test("gets overlapping writes of any length in their order", async () => {
    const { behind, caller, write, isRight } = await withThread({ threadCanWrite: true });
    const lengths = fc.oneof(
      fc.nat(2000),
      fc.integer({ min: 2 ** 16, max: 6 * SLOT }),
      fc.constantFrom(SLOT, 5 * SLOT),
    );
    const property = fc.property(fc.array(fc.tuple(fc.nat(2 * SLOT), lengths), { maxLength: 8 }), (writes) => {
      const before = caller.bytes;
      for (const [position, length] of writes) write(position, length);
      behind.flush();
      expect(isRight()).toBe(true);
      expect(caller.bytes).toBe(before);
    });
    fc.assert(property, { numRuns: 25 });
  });

  test("joins writes that follow each other, wherever they start and end", async () => {
    const { behind, write, isRight } = await withThread({ threadCanWrite: true });
    const lengths = fc.oneof(fc.nat(2000), fc.nat(SLOT / 2), fc.constantFrom(SLOT / 4, SLOT / 2));
    const starts = fc.oneof(fc.nat(2 * SLOT), fc.constantFrom(0, SLOT - 1, SLOT));
    const property = fc.property(starts, fc.array(lengths, { maxLength: 12 }), (start, writes) => {
      let position = start;
      for (const length of writes) {
        write(position, length);
        position += length;
      }
      behind.flush();
      expect(isRight()).toBe(true);
    });
    fc.assert(property, { numRuns: 25 });
  });

  test("loses nothing when the thread fails", async () => {
    const { behind, write, isRight } = await withThread({ threadCanWrite: false });
    write(SLOT, 100);
    write(SLOT / 2, 7 * SLOT);
    write(SLOT, 100);
    behind.flush();
    expect(isRight()).toBe(true);
  });

  test("raises the thread's failure in the caller", async () => {
    const { behind, caller } = await withThread({ threadCanWrite: false });
    caller.isFull = true;
    expect(() => behind.flush()).toThrow("the disk is full");
  });
});

describe("a thread with other work", () => {
  /** Three full slots, which say a, b and c. */
  function fullRing() {
    const path = join(scratch(), "out");
    const descriptor = openSync(path, "w");
    onTestFinished(() => closeSync(descriptor));
    const count = (value: number) => new Int32Array(new SharedArrayBuffer(4)).fill(value);
    const slots = ["a", "b", "c"].map((text) => Buffer.from(text));
    const extents = Float64Array.of(0, 1, 1, 1, 2, 1);
    const ring = { descriptor, replaced: "", slots, extents, filled: count(3), written: count(ABSENT) };
    return { ring, text: () => readFileSync(path, "utf8") };
  }

  test("does that work between slots, however many are waiting", async () => {
    const { ring, text } = fullRing();
    const finished = writeInThisThread(ring, () => false);
    const seen = [];
    for (; seen.length < 3; seen.push(text())) await setImmediate();
    expect(seen).toEqual(["a", "ab", "abc"]);
    Atomics.store(ring.filled, 0, ABSENT);
    Atomics.notify(ring.filled, 0);
    await finished;
    expect(ring.written[0]).toBe(ABSENT);
  });

  test("writes no more once it is stopped", async () => {
    const { ring, text } = fullRing();
    await writeInThisThread(ring, () => text() === "a");
    expect([text(), ring.written[0]]).toEqual(["a", ABSENT]);
  });
});
