import { describe, expect, test } from "vitest";
import { horizontalOf } from "../../../src/spectra/axes/directions.ts";
import { convertFlux, type FluxOptions } from "../../../src/spectra/flux/convert.ts";
import { correctOpacity } from "../../../src/spectra/flux/opacity.ts";
import { DEFAULT_VIEW, type RowHeader, type StoredFit } from "../../../src/spectra/row.ts";
import { eachRow, rowsOf } from "../../../src/spectra/rows.ts";
import { makeRow } from "../../support/rows.ts";

const at = (ghz: number) =>
  ({ axis: { channels: 2, referenceChannel: 1, referenceHz: ghz * 1e9, stepHz: 1e6, frame: "TOPO" } }) as const;
/** One K is 2761.298 Jy m² over the effective area. */
const jyPerK = (diameterM: number, efficiency: number) => 2761.298 / (efficiency * Math.PI * (diameterM / 2) ** 2);

function converted(known: Partial<RowHeader>, options: Partial<FluxOptions> = {}) {
  const warnings: string[] = [];
  const rows = convertFlux(rowsOf([makeRow([1, 2], known)]), {
    unit: "Jy",
    warn: (text) => warnings.push(text),
    ...options,
  });
  return { ...rows.row(0), planned: rows.header(0), warning: warnings.join() };
}

describe("flux conversion", () => {
  test.each([
    ["ATMOPRA", 86, jyPerK(22, 0.33), /^$/],
    ["ATMOPRA", 100.5, jyPerK(22, 0.285), /^$/],
    ["Mopra", 28, jyPerK(22, 0.51), /extrapolated to 0\.51/],
    ["DSS-43", 22, jyPerK(70, 0.4848), /^$/],
    ["ATPKSMB", 1.4, jyPerK(64, 1), /1 is assumed/],
    ["NRAO_GBT", 23, jyPerK(104.9, 0.71 * 0.86817), /^$/],
  ])("%s at %d GHz", (telescope, ghz, gain, warned) => {
    const { data, header, planned, warning } = converted({ telescope, ...at(ghz) });
    expect(data[0] / gain).toBeCloseTo(1, 4);
    expect([header.fluxUnit, planned.fluxUnit, header.tsys]).toEqual(["Jy", "Jy", 20]);
    expect(warning).toMatch(warned);
  });

  test("divides to reach K, relabels, and says when a gain is not used", () => {
    const gain = { kind: "given", jyPerK: 4 } as const;
    expect([...converted({ fluxUnit: "Jy" }, { unit: "K", gain }).data]).toEqual([0.25, 0.5]);
    expect([...converted({ fluxUnit: "Counts" }, { gain: { kind: "relabel" } }).data]).toEqual([1, 2]);
    expect(converted({ fluxUnit: "Jy" }, { gain })).toMatchObject({
      data: Float32Array.of(1, 2),
      warning: /already in Jy/,
    });
  });

  test.each<[Partial<RowHeader>, string]>([
    [{ fluxUnit: "Counts" }, "in Counts, and so cannot be converted"],
    [{ fluxUnit: "", telescope: "HOBART" }, "telescopeparm=FIX"],
    [{ telescope: "SALSA" }, "gain of SALSA is not known"],
    [{ telescope: "ATMOPRA", ...at(230) }, "not known at the frequency"],
    [at(Number.NaN), "not known at the frequency"],
  ])("refuses %j", (known, cause) => {
    expect(() => converted(known)).toThrow(cause);
  });

  test("takes stored fits and variance weights along", () => {
    const component = {
      profile: "gauss",
      values: [2, 10, 5],
      errors: [0.1, 0.2, 0.3],
      fixed: [false, false, false],
    } as const;
    const fit: StoredFit = { view: DEFAULT_VIEW, restFrequencyHz: 1e9, fluxUnit: "K", components: [component] };
    const averaged = { weighting: "var", weight: 32, rowCount: 2 };
    const { header } = converted({ fits: [fit], averaged }, { gain: { kind: "given", jyPerK: 4 } });
    expect(header.fits).toMatchObject([
      { fluxUnit: "Jy", components: [{ values: [8, 10, 5], errors: [0.4, 0.2, 0.3] }] },
    ]);
    expect(header.averaged?.weight).toBe(2);
  });
});

describe("opacity", () => {
  const corrected = (tau: number[], ...known: Partial<RowHeader>[]) => [
    ...eachRow(correctOpacity(rowsOf(known.map((header) => makeRow([1], header))), { tau, warn: expect.fail })),
  ];

  test("scales each IF's spectrum and Tsys by exp(tau / sin el)", () => {
    const [high, low] = corrected([0.1, 0.25], { ifNumber: 7 }, { ifNumber: 3 });
    expect(low.data[0]).toBeCloseTo(Math.exp(0.2), 6);
    expect(high.data[0]).toBeCloseTo(Math.exp(0.5), 6);
    expect(high.header.tsys).toBeCloseTo(20 * Math.exp(0.5), 10);
  });

  test.each([0, Number.NaN])("computes an elevation of %d", (elevationDeg) => {
    const computed = horizontalOf(makeRow([1]).header)?.elevationDeg;
    expect(corrected([0.1], { elevationDeg })[0].data).toEqual(corrected([0.1], { elevationDeg: computed })[0].data);
  });

  test("refuses a row with no elevation, or below the horizon", () => {
    expect(() => corrected([0.1], { elevationDeg: 0, site: undefined })).toThrow("valid telescope position");
    const southPole = { system: "J2000", longitudeDeg: 0, latitudeDeg: -90 } as const;
    expect(() => corrected([0.1], { elevationDeg: 0, direction: southPole })).toThrow("not above the horizon (-38.");
  });
});
