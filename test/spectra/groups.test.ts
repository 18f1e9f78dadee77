import fc from "fast-check";
import { expect, test } from "vitest";
import { groupBy } from "../../src/spectra/groups.ts";

test("groups are those that a Map of the keys gives, in order of first appearance", () => {
  const key = fc.tuple(fc.integer({ min: -9, max: 9 }), fc.constantFrom("a", "b", ""), fc.boolean());
  fc.assert(
    fc.property(fc.array(fc.option(key, { nil: undefined }), { maxLength: 400, size: "max" }), (keys) => {
      const expected = new Map<string, number[]>();
      for (const [item, each] of keys.entries())
        if (each) expected.set(`${each}`, [...(expected.get(`${each}`) ?? []), item]);
      const groups = groupBy(keys.length, (item) => keys[item]);
      expect(Array.from({ length: groups.length }, (_, group) => [...groups.members(group)])).toEqual([
        ...expected.values(),
      ]);
      expect([...groups.find([0, "a", true])]).toEqual(expected.get("0,a,true") ?? []);
    }),
    { numRuns: 30 },
  );
});
