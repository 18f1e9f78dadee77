import { expect, test } from "vitest";
import { averagePolarisations } from "../../src/spectra/average/polarisations.ts";
import { averageScans } from "../../src/spectra/average/times.ts";
import { subtractBaselines } from "../../src/spectra/baseline/subtract-baselines.ts";
import { calibratePositionSwitched, calibrateTotalPower } from "../../src/spectra/calibrate/green-bank.ts";
import { multiplyRows } from "../../src/spectra/flux/scale.ts";
import type { Row } from "../../src/spectra/row.ts";
import { concatRows, eachRow, mapHeaders, type Rows, rowsOf, storageFor } from "../../src/spectra/rows.ts";
import { smoothRows } from "../../src/spectra/smooth.ts";
import { normalNoise } from "../support/numbers.ts";
import { makeRow } from "../support/rows.ts";

const CHANNELS = 515;
const warn = () => {};
const skip = () => {};
const shape = { kind: "poly", order: 2 } as const;

/** An on scan and an off scan, each of two integrations, two polarisations and two diode states. */
function observation(): Row[] {
  const noise = normalNoise(1);
  return Array.from({ length: 16 }, (_, k) => {
    const [diodeOn, pol, cycle, scan] = [k % 2 === 1, (k >> 1) % 2, (k >> 2) % 2, k >> 3];
    const mode = `OnOff:PSWITCH${scan ? "OFF" : "ON"}:TPWCAL`;
    const switching = { mode, step: scan + 1, steps: 2, role: "", diodeOn, signalPhase: true, feedOffsetDeg: 0 };
    const data = Array.from({ length: CHANNELS }, () => (k === 6 ? Number.NaN : 100 + 10 * +diodeOn + noise()));
    const labels = { scan, cycle, pol, polarisation: pol ? "YY" : "XX", timeMjd: 59000 + (k >> 2) / 100 } as const;
    const row = makeRow(data, { ...labels, switching, tcal: 2, tsys: 20, exposureS: 1, durationS: 1 });
    return k === 4 ? { ...row, flags: new Uint8Array(CHANNELS).fill(1, 7, 9) } : row;
  });
}

/** Like a file, it fills whatever it is lent. */
function reader(rows: readonly Row[]): Rows {
  return {
    ...rowsOf(rows),
    row(index, storage) {
      const data = storageFor(CHANNELS, storage);
      data.set(rows[index].data);
      return { ...rows[index], data };
    },
  };
}

const OPERATIONS: Record<string, (rows: Rows) => Rows> = {
  "joining and relabelling": (rows) => mapHeaders(concatRows([rows, rows]), (header) => header),
  scaling: (rows) => multiplyRows(rows, 3, { scalesTsys: true }),
  "scaling by 1": (rows) => multiplyRows(rows, 1, { scalesTsys: true }),
  smoothing: (rows) => smoothRows(smoothRows(rows, { shape: "hanning" }), { shape: "boxcar", width: 4 }),
  "total power": (rows) => calibrateTotalPower(rows, { warn, skip }),
  baselines: (rows) => subtractBaselines(rows, { shape, clip: { threshold: 2, rounds: 2 } }, { warn }),
  "a whole reduction": (rows) => {
    const scans = averageScans(calibratePositionSwitched(rows, { warn, skip }), { weighting: "tintsys", warn });
    return subtractBaselines(averagePolarisations(scans, { weighting: "tsys", warn }), { shape }, { warn });
  },
};

test.each(Object.entries(OPERATIONS))("%s: lent storage changes no result, and no row that is kept", (_, operate) => {
  const input = observation();
  const expected = [...eachRow(operate(rowsOf(input)))];
  const rows = operate(reader(input));
  const kept = [...eachRow(rows)];
  for (const storage of [new Float32Array(CHANNELS), new Float32Array(CHANNELS + 1)]) {
    for (const [index, row] of expected.entries()) {
      const lent = rows.row(index, storage.fill(-1));
      rows.row((index + 1) % rows.length, new Float32Array(CHANNELS));
      expect(lent).toEqual(row);
      expect(operate(rowsOf(input)).row(index, storage)).toEqual(row);
    }
  }
  expect(expected.length).toBeGreaterThan(0);
  expect(kept).toEqual(expected);
  expect(input).toEqual(observation());
});

test("a residual that a listener keeps does not change with the storage", () => {
  const residuals: unknown[] = [];
  const rows = subtractBaselines(
    reader(observation()),
    { shape },
    { warn, onFit: (_, __, fit) => residuals.push(fit?.residual) },
  );
  const storage = new Float32Array(CHANNELS);
  const copies = [0, 1].map((index) => rows.row(index, storage).data.slice());
  expect(residuals).toEqual(copies);
});
