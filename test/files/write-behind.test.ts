import { closeSync, openSync, readFileSync, writeSync } from "node:fs";
import { availableParallelism } from "node:os";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import fc from "fast-check";
import { describe, expect, onTestFinished, test } from "vitest";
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
