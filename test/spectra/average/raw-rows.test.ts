import fc from "fast-check";
import { expect, test } from "vitest";
import { averageScans, averageTimes } from "../../../src/spectra/average/times.ts";
import { multiplyRows } from "../../../src/spectra/flux/scale.ts";
import type { Row } from "../../../src/spectra/row.ts";
import { eachRow, mapHeaders, pickRows, type Rows, rowsOf } from "../../../src/spectra/rows.ts";
import { expectClose, normalNoise } from "../../support/numbers.ts";
import { listener, makeRow } from "../../support/rows.ts";
import { bare, load, save } from "../../support/spectra-files.ts";

/** Long enough for a file to give its rows raw. */
const CHANNELS = 2101;
const level = (value: number) => new Float32Array(CHANNELS).fill(value);
const meanOf = (rows: Rows) => averageTimes(rows, { weighting: "tint", atOnce: true, warn: listener().warn }).row(0);

test("a file gives a row raw only if it has no flags or coverage, and fills what is lent", () => {
  const plain = makeRow(level(1.5));
  const rawOf = (row: Row, length = 4 * CHANNELS) => load(save([row])).rows.rawRow?.(0, new Uint8Array(length));
  expect(Array.from(rawOf(plain)?.bytes.subarray(-4) ?? [])).toEqual([0x3f, 0xc0, 0, 0]);
  expect(rawOf(plain, 4 * CHANNELS + 4)).toBeUndefined();
  expect(rawOf({ ...plain, flags: new Uint8Array(CHANNELS).fill(1, 0, 1) })).toBeUndefined();
  expect(rawOf({ ...plain, coverage: level(0.5) })).toBeUndefined();
});

test("a mean of raw rows leaves out blank channels and blank rows", () => {
  const rows = [
    makeRow(level(2).fill(Number.NaN, 0, 1), { exposureS: 1 }),
    makeRow(level(Number.NaN).fill(Number.NEGATIVE_INFINITY, 5), { exposureS: 50 }),
    makeRow(level(10).fill(Number.POSITIVE_INFINITY, -1), { exposureS: 3 }),
  ];
  const { header, data } = meanOf(load(save(rows)).rows);
  expectClose(data, level(8).fill(10, 0, 1).fill(2, -1), 1e-7);
  expect([header.exposureS, header.averaged?.rowCount]).toEqual([4, 2]);
});

test("what is done to the rows of a file before a mean is not passed by", () => {
  const { rows } = load(save([makeRow(level(2)), makeRow(level(7)), makeRow(level(10), { scan: 3 })]));
  expect(meanOf(pickRows(rows, [0, 2])).data).toEqual(level(6));
  expect(meanOf(mapHeaders(rows, (header) => ({ ...header, exposureS: header.scan }))).data).toEqual(level(7.8));
  expect(meanOf(pickRows(multiplyRows(rows, 3, { scalesTsys: false }), [0, 2])).data).toEqual(level(18));
});

test("any mix of files averages exactly as the same rows do in memory", () => {
  const kinds = fc.record({
    channels: fc.constantFrom(CHANNELS, CHANNELS, CHANNELS + 1, 64),
    flaw: fc.constantFrom("none", "none", "blank", "flag", "coverage", "no Tsys"),
    pol: fc.nat(1),
    scan: fc.nat(1),
  });
  const files = fc.array(fc.array(kinds, { minLength: 1, maxLength: 4 }), { minLength: 1, maxLength: 3 });
  const weightings = fc.constantFrom("none", "tintsys", "var");
  const property = fc.property(files, weightings, fc.boolean(), (files, weighting, byScan) => {
    const noise = normalNoise(1);
    const rowOf = ({ channels, flaw, pol, scan }): Row => {
      const data = Array.from({ length: channels }, (_, i) =>
        flaw === "blank" && i % 50 === 0 ? Number.NaN : noise(),
      );
      return {
        ...makeRow(data, { pol, scan, tsys: flaw === "no Tsys" ? Number.NaN : 20 + noise() }),
        ...(flaw === "flag" && { flags: new Uint8Array(channels).fill(1, 3, 9) }),
        ...(flaw === "coverage" && { coverage: new Float32Array(channels).fill(1).fill(0.25, 20) }),
      };
    };
    const file = load(...files.map((rows) => save(rows.map(rowOf))));
    const [fromFile, inMemory] = [file.rows, rowsOf(file.all)].map((rows) => {
      const { warn, warnings } = listener();
      const means = (byScan ? averageScans : averageTimes)(rows, { weighting, atOnce: !byScan, warn });
      return { means: [...eachRow(means)].map(bare), warnings };
    });
    expect(fromFile).toEqual(inMemory);
  });
  fc.assert(property, { numRuns: 40 });
});
