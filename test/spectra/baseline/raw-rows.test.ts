import fc from "fast-check";
import { expect, test } from "vitest";
import { type BaselineSettings, subtractBaselines } from "../../../src/spectra/baseline/subtract-baselines.ts";
import type { Row } from "../../../src/spectra/row.ts";
import { type Rows, rowsOf } from "../../../src/spectra/rows.ts";
import { expectClose, normalNoise } from "../../support/numbers.ts";
import { listener, makeRow } from "../../support/rows.ts";
import { bare, everyField, load, save } from "../../support/spectra-files.ts";

/** Long enough for a file to give its rows raw. */
const CHANNELS = 2101;
const RANGES = [
  [0, 700],
  [1400, CHANNELS - 1],
] as const;
const CUBIC = { shape: { kind: "poly", order: 3 }, ranges: RANGES } as const;

const line = Float32Array.from({ length: CHANNELS }, (_, i) => (i > 900 && i < 1100 ? 5 : 0));
const lineOn = (slope: number) => line.map((value, i) => value + 2 + (slope * i) / CHANNELS + (i / CHANNELS) ** 3);

/** Each row in turn, raw where it can be had so, as a writer asks for them. */
function flattened(rows: Rows, settings: BaselineSettings) {
  const { warn, warnings } = listener();
  const fits = [];
  const onFit = (index, _, fit) =>
    fits.push(fit && { index, ...fit.terms(), rms: fit.rms, used: fit.usedCount, residual: fit.residual });
  const result = subtractBaselines(rows, settings, { warn, onFit });
  const rawIndices: number[] = [];
  const data = Array.from({ length: rows.length }, (_, index) => {
    const bytes = new Uint8Array(4 * rows.header(index).axis.channels);
    if (!result.rawRow?.(index, bytes)) return result.row(index).data;
    rawIndices.push(index);
    return new Float32Array(Buffer.from(bytes.buffer).swap32().buffer);
  });
  return { rawIndices, outcome: { data, fits, warnings } };
}

test("rows after the first are fitted raw, and give the known baselines", () => {
  const { rows } = load(save([1, -2, 3].map((slope) => makeRow(lineOn(slope)))));
  const { rawIndices, outcome } = flattened(rows, CUBIC);
  expect(rawIndices).toEqual([1, 2]);
  for (const data of outcome.data)
    expect(Math.max(...data.map((value, i) => Math.abs(value - line[i])))).toBeLessThan(1e-6);
  expectClose([outcome.fits[1].coefficients[0], outcome.fits[1].coefficients[1] * CHANNELS], [2, -2], 1e-6);
});

test("a row is fitted raw only if its blanks within the mask are those of the last", () => {
  const blanks = [[1000], [], [5], [5, 1000], [5, 6], [5], [6], [], [1001]];
  const rows = blanks.map((channels) => makeRow(lineOn(1).map((y, i) => (channels.includes(i) ? Number.NaN : y))));
  const { rawIndices, outcome } = flattened(load(save(rows)).rows, CUBIC);
  expect(rawIndices).toEqual([1, 3, 8]);
  expect(outcome.fits.map(({ used }) => 1402 - used)).toEqual([0, 0, 1, 1, 2, 1, 1, 0, 0]);
  const blanksOf = (data: Float32Array) => [...data.keys()].filter((i) => !(Math.abs(data[i] - line[i]) < 1e-6));
  expect(outcome.data.map(blanksOf)).toEqual(blanks);
});

test("any file is flattened exactly as the same rows are in memory", () => {
  const kinds = fc.record({
    channels: fc.constantFrom(CHANNELS, CHANNELS, CHANNELS, CHANNELS + 1),
    flaw: fc.constantFrom("none", "none", "none", "NaN", "NaN", "infinity", "blank", "spike", "shifted"),
  });
  const settings = fc.record({
    shape: fc.oneof(
      fc.record({ kind: fc.constantFrom("poly", "chebyshev"), order: fc.nat(8) }),
      fc.constant({ kind: "cspline", pieces: 2 }),
    ),
    clip: fc.constantFrom(undefined, { threshold: 4, rounds: 0 }, { threshold: 4, rounds: 1 }),
  });
  let rawCount = 0;
  const files = fc.array(kinds, { minLength: 3, maxLength: 8 });
  const property = fc.property(files, settings, fc.boolean(), (kinds, settings, isInHz) => {
    const noise = normalNoise(1);
    const rowOf = ({ channels, flaw }): Row => {
      const data = Float32Array.from({ length: channels }, () => (flaw === "blank" ? Number.NaN : noise()));
      data[40] = { NaN: Number.NaN, infinity: Number.POSITIVE_INFINITY, spike: 90 }[flaw] ?? data[40];
      const { axis, view } = makeRow(data).header;
      const referenceHz = flaw === "shifted" ? 1e9 + 20 : 1e9;
      return makeRow(data, {
        axis: { ...axis, referenceChannel: 0, referenceHz, stepHz: 1, frame: view.frame },
        view: { ...view, unit: isInHz ? "Hz" : "channel" },
      });
    };
    const ranges = RANGES.map((range) => range.map((end) => end + (isInHz ? 1e9 : 0)));
    const file = load(save(kinds.map(rowOf)));
    const [fromFile, inMemory] = [file.rows, rowsOf(file.all)].map((rows) => flattened(rows, { ...settings, ranges }));
    rawCount += fromFile.rawIndices.length;
    expect(fromFile.outcome).toEqual(inMemory.outcome);
  });
  fc.assert(property, { numRuns: 30 });
  expect(rawCount).toBeGreaterThan(0);
});

test("a raw row that starts a new table keeps its channels", () => {
  const { fits } = everyField()[1].header;
  const rows = Array.from({ length: 9 }, (_, at) => makeRow(new Float32Array(2 ** 18).map((_, i) => at + (i % 7))));
  const file = load(save(rows));
  const late = (index: number, row) => (index < 6 ? row : { ...row, header: { ...row.header, fits } });
  const rawIndices: number[] = [];
  const copy = load(
    save({
      ...file.rows,
      row: (index) => late(index, file.rows.row(index)),
      rawRow: (index, bytes) => rawIndices.push(index) && late(index, file.rows.rawRow(index, bytes)),
    }),
  );
  expect(rawIndices).toEqual([4, 5, 6, 7, 8]);
  expect(
    copy.all.map(({ data }, at) => Buffer.from(data.buffer).equals(Buffer.from(rows[at].data.buffer))),
  ).not.toContain(false);
  expect(copy.all.map((row) => bare(row).header.fits.length)).toEqual([0, 0, 0, 0, 0, 0, 1, 1, 1]);
});
