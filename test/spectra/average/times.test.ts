import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { medianOfRows } from "../../../src/spectra/average/median.ts";
import { averageScans, averageTimes, type TimeAverageOptions } from "../../../src/spectra/average/times.ts";
import { axisInFrame } from "../../../src/spectra/axes/frames.ts";
import type { Row } from "../../../src/spectra/row.ts";
import { eachRow, mapRows, rowsOf } from "../../../src/spectra/rows.ts";
import { expectClose, normalNoise } from "../../support/numbers.ts";
import { makeRow } from "../../support/rows.ts";

function average(rows: Row[], options: Partial<TimeAverageOptions> = {}, operation = averageTimes) {
  const warnings: string[] = [];
  const warn = (text: string) => warnings.push(text);
  const all = [...eachRow(operation(rowsOf(rows), { weighting: "tint", warn, ...options }))];
  return { all, ...all[0], warnings };
}

const { axis } = makeRow([0, 0]).header;

test.each([
  ["none", 1, 1, 30],
  ["tint", 1, 3, 35],
  ["var", 4, 1, 24],
  ["tsys", 4, 1, Math.sqrt(640)],
  ["tintsys", 4, 3, Math.sqrt(6400 / 7)],
] as const)("%s weights two rows as %d to %d", (weighting, a, b, tsys) => {
  const rows = [makeRow([0, 2], { tsys: 20, exposureS: 1 }), makeRow([10, 14], { tsys: 40, exposureS: 3 })];
  const { data, header, warnings } = average(rows, { weighting });
  expectClose(data, [(10 * b) / (a + b), (2 * a + 14 * b) / (a + b)], 1e-6);
  expectClose([header.tsys, header.exposureS, header.durationS], [tsys, 4, 2], 1e-12);
  expect(warnings).toEqual([]);
});

test("averages taken at once equal those taken on demand, and read each row once", () => {
  const check = (count: number, streams: number, weighting: "tintsys" | "var") => {
    const noise = normalNoise(count);
    const rows = Array.from({ length: count }, (_, at) =>
      makeRow(
        Array.from({ length: 4 + ((at % streams) % 2) }, () => (noise() > 2 ? NaN : noise())),
        { beam: at % streams, tsys: 20 + noise(), exposureS: 1 + (at % 3) },
      ),
    );
    const asked: number[] = [];
    const counted = mapRows(rowsOf(rows), (row, at) => asked.push(at) && row);
    const atOnce = averageTimes(counted, { weighting, atOnce: true, warn: () => {} });
    expect([...eachRow(atOnce)]).toEqual(average(rows, { weighting }).all);
    if (weighting !== "var") expect(asked.sort((a, b) => a - b)).toEqual(rows.map((_, at) => at));
  };
  const size = fc.integer({ min: 1, max: 40 });
  fc.assert(fc.property(size, size, fc.constantFrom("tintsys", "var"), check), { numRuns: 30 });
  // More groups than are kept at once.
  check(2500, 1100, "tintsys");
});

test("var looks only at the masked channels", () => {
  const rows = [makeRow([0, 2, 50]), makeRow([0, 4, 0])];
  expectClose(average(rows, { weighting: "var", mask: () => Uint8Array.of(1, 1, 0) }).data, [0, 2.4, 40], 1e-6);
});

test("channels flagged in one integration are averaged from the others, and a blank row adds nothing", () => {
  const flagged = { ...makeRow([99, 4, NaN]), flags: Uint8Array.of(1, 0, 0) };
  const rows = [makeRow([NaN, NaN, NaN]), flagged, ...[1, 2, 3, 5].map((value) => makeRow([value, value, NaN]))];
  const { data, header } = average(rows);
  expect([...data]).toEqual([2.75, 3, NaN]);
  expect(header.exposureS).toBe(5);
});

test.each(["none", "var", "tsys", "tint", "tintsys"] as const)(
  "under %s, earlier averages keep their weight",
  (weighting) => {
    fc.assert(
      fc.property(fc.nat(1000), fc.integer({ min: 2, max: 14 }), (seed, count) => {
        const noise = normalNoise(seed);
        const rows = Array.from({ length: count }, (_, k) =>
          makeRow(
            Array.from({ length: 12 }, (_, i) => (k > 0 && i > 2 && noise() > 0.5 ? NaN : noise())),
            {
              scan: k % 3,
              tsys: 30 + 5 * noise(),
              exposureS: Math.exp(noise()),
            },
          ),
        );
        const whole = average(rows, { weighting });
        const merged = average(average(rows, { weighting }, averageScans).all, { weighting });
        expectClose(merged.data, whole.data, 0, 1e-5);
        expectClose([merged.header.tsys, merged.header.exposureS], [whole.header.tsys, whole.header.exposureS], 1e-9);
      }),
      { numRuns: 20 },
    );
  },
);

test("rows with no direction still average", () => {
  const { data, warnings } = average(
    [1, 3].map((day) => makeRow([day], { direction: undefined, timeMjd: 59000 + day })),
  );
  expect([[...data], warnings]).toEqual([[2], []]);
});

test("sources, beams, IFs and polarisations stay apart, and scans of different inputs too", () => {
  const rows = [{}, { source: "B" }, { beam: 1 }, { ifNumber: 1 }, { pol: 1 }, { scan: 2 }, { input: 1 }].map(
    (labels) => makeRow([1], labels),
  );
  expect(average(rows).all.map(({ header }) => header.exposureS)).toEqual([3, 1, 1, 1, 1]);
  expect(average(rows, {}, averageScans).all).toHaveLength(7);
});

test("the median is the true one, in slices of any width", () => {
  const rows = [1, 9, 2, 4].map((k) =>
    makeRow(
      Array.from({ length: 40 }, (_, i) => (k === 9 && i % 2 ? NaN : k * i)),
      { tsys: k },
    ),
  );
  for (const heldValues of [1, 70, 1000]) {
    const { data, header } = medianOfRows(rowsOf(rows), { heldValues });
    expect([...data]).toEqual(Array.from(data, (_, i) => (i % 2 ? 2 : 3) * i));
    expect([header.tsys, header.exposureS]).toEqual([3, 4]);
  }
});

describe("doubts", () => {
  test("rows with no weight are left out, unless all have none", () => {
    const some = average([makeRow([1]), makeRow([5], { exposureS: 0 })]);
    expect([some.data[0], some.warnings]).toEqual([
      1,
      [expect.stringMatching(/exposure is zero or unknown.*left out/)],
    ]);
    const all = average([makeRow([1], { tsys: NaN }), makeRow([5], { tsys: NaN, exposureS: 3 })], {
      weighting: "tintsys",
    });
    expect([all.data[0], all.warnings]).toEqual([4, [expect.stringMatching(/weight tint instead/)]]);
  });

  test("axes that differ by over half a channel are warned of", () => {
    const tuned = (hz: number) => [makeRow([1, 1]), makeRow([1, 1], { axis: { ...axis, referenceHz: 1.42e9 + hz } })];
    expect(average(tuned(400)).warnings).toEqual([]);
    expect(average(tuned(600)).warnings).toEqual([expect.stringContaining("align")]);
  });

  test("axes are compared in the frame of the view, so Doppler tracking is no fault and its lack is", () => {
    const [first, later] = [0, 30].map((days) => makeRow([1, 1], { timeMjd: 59255 + days }));
    const ratio = axisInFrame(first.header, "LSRK").referenceHz / axisInFrame(later.header, "LSRK").referenceHz;
    const tracked = makeRow([1, 1], { ...later.header, axis: { ...axis, referenceHz: 1.42e9 * ratio } });
    expect(average([first, later]).warnings).toEqual([expect.stringContaining("LSRK frequency axes")]);
    expect(average([first, tracked]).warnings).toEqual([]);
  });

  test("different flux units are refused", () => {
    expect(() => average([makeRow([1]), makeRow([1], { fluxUnit: "Jy" })])).toThrow(/"K" and in "Jy".*fluxunit/);
  });

  test("set-ups stay apart, unless they are merged into the coarsest by frequency", () => {
    const fine = makeRow([8, 6, 4, 2], { axis: { ...axis, channels: 4, referenceHz: 1.42e9 + 1250, stepHz: -500 } });
    const apart = average([fine, makeRow([1, 1])]);
    expect([apart.all.length, apart.warnings]).toEqual([2, [expect.stringContaining("averageall")]]);
    const merged = average([fine, makeRow([1, 1])], { mergeSetUps: true });
    expect([[...merged.data], merged.header.axis, merged.warnings]).toEqual([[2, 4], axis, []]);
  });
});
