import fc from "fast-check";
import { expect, test } from "vitest";
import { HeldLines } from "../../src/files/held-lines.ts";

test("lines of any length and script come out whole and in order", () => {
  const line = fc
    .tuple(fc.constantFrom("", "a", "é", "€", "😀", "x\ny"), fc.oneof(fc.nat(20), fc.nat(30_000)))
    .map(([text, count]) => text.repeat(count));
  const holds = (lines) => {
    const taken = [];
    const held = new HeldLines((bytes) => taken.push(bytes.toString()));
    for (const each of lines) held.add(each);
    held.flush();
    expect(taken.join("")).toBe(lines.map((each) => `${each}\n`).join(""));
    expect(taken.filter((text) => !text.endsWith("\n"))).toEqual([]);
  };
  fc.assert(fc.property(fc.array(line, { maxLength: 30 }), holds), { seed: 1, numRuns: 60 });
});
