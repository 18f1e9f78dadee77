import { readFileSync } from "node:fs";
import { join } from "node:path";
import { beforeEach, expect, test } from "vitest";
import { fitter, range, scantable } from "../../src/asap/index.ts";
import { SaltFitError } from "../../src/errors.ts";
import { simulated, tableOf, valuesOf, words } from "../support/asap.ts";
import { makeRow } from "../support/rows.ts";
import { scratch } from "../support/scratch.ts";

beforeEach(() => void words());

const near = (values: number[], digits = 2) => values.map((value) => expect.closeTo(value, digits));
const gauss = (x: number, [peak, centre, fwhm]: number[]) =>
  peak * Math.exp(-4 * Math.LN2 * ((x - centre) / fwhm) ** 2);
const [WEAK, STRONG] = [
  [1, 60, 10],
  [3, 140, 16],
];
/** The ripple stands for noise: its squares add up to 200 × 0.001². */
const spectrum = (scale = 1) => range(200).map((x) => scale * (gauss(x, WEAK) + gauss(x, STRONG)) + 0.001 * (-1) ** x);

function fitterOf(table = tableOf(makeRow(spectrum())), components = 2, mask?: boolean[]) {
  const f = fitter();
  f.set_function({ gauss: components });
  f.set_scan(table, mask);
  return f;
}

test("finds its own starts, and numbers the components from the strongest", () => {
  const f = fitterOf();
  f.fit();
  const { params, errors, fixed, formatted } = f.get_parameters();
  expect(params).toEqual(near([...STRONG, ...WEAK]));
  expect(errors.every((error) => error > 0 && error < 0.01)).toBe(true);
  expect(fixed).toEqual(Array(6).fill(false));
  expect(formatted).toMatch(/gauss +3\.000/);
  expect(f.get_parameters(1).params).toEqual(near(WEAK));
  expect(f.get_chi2()).toBeCloseTo(200e-6, 7);
});

test("fits the row, cursor and unit that hold at the time of the fit", async () => {
  const rows = [1, 2].flatMap((scan) => [0, 1].map((pol) => makeRow(spectrum(scan + 10 * pol), { scan, pol })));
  const table = tableOf(...rows);
  const f = fitterOf(table);
  table.set_cursor(0, 0, 1);
  f.fit(1);
  expect(f.get_parameters().params[0]).toBeCloseTo(36, 2);

  const s = scantable(await simulated({ centre: 12, fwhm: 4, exposure: 1e5, profile: "lorentz" }));
  f.set_scan(s);
  f.set_function({ lorentz: 1 });
  s.set_unit("km/s");
  f.fit();
  expect(f.get_parameters().params).toEqual(near([2, 12, 4], 1));
});

test("keeps to the mask", () => {
  const table = tableOf(makeRow(spectrum()));
  const f = fitterOf(table, 1, table.create_mask([20, 90]));
  f.fit();
  expect(f.get_parameters().params).toEqual(near(WEAK));
  expect(f.get_chi2()).toBeCloseTo(71e-6, 7);
});

test.each([0, 1])("one component's start can be given and held, as number %i", (component) => {
  const f = fitterOf();
  f.set_gauss_parameters(0.4, 60.5, 15, 0, 1, 0, { component });
  f.fit();
  expect(f.get_parameters(component)).toMatchObject({
    params: [expect.closeTo(1, 1), 60.5, expect.closeTo(10, 0)],
    fixed: [false, true, false],
  });
  expect(f.get_parameters(1 - component).params).toEqual(near(STRONG));
});

test("set_parameters keeps the user's order", () => {
  const f = fitterOf();
  f.set_parameters([2, 138, 16, 2, 58, 8], [0, 0, 1, 0, 0, 0]);
  f.fit();
  expect(f.get_parameters().params).toEqual(near([...STRONG, ...WEAK]));
  expect(f.get_parameters().errors[2]).toBe(0);
  expect(() => f.set_parameters([1, 2, 3])).toThrow("6 values");
  expect(() => f.set_gauss_parameters(1, 2, 3, { component: 2 })).toThrow("no component 2");
});

test("stores several fits, each in its own unit, and commits one", () => {
  const table = tableOf(makeRow(spectrum()));
  const f = fitterOf(table);
  f.fit();
  table.set_unit("MHz");
  f.store_fit();
  f.fit();
  f.storefit();
  expect(table.get_fit(0).map(({ view }) => view.unit)).toEqual(["channel", "MHz"]);
  expect(f.commit().stats("max")[0]).toBeCloseTo(0.001, 4);
  expect(table.stats("max")[0]).toBeCloseTo(3, 2);
  table.scale(2);
  expect(() => f.store_fit()).toThrow("changed since it was fitted");
});

test("auto_fit subtracts and stores a fit for every spectrum", () => {
  const table = tableOf(makeRow(spectrum()), makeRow(spectrum(2), { scan: 2 }));
  const residuals = fitterOf(table).auto_fit({ insitu: false });
  expect(residuals.stats("rms")).toEqual(near([0.001, 0.001], 5));
  expect(residuals.get_fit(1)[0].components[0].values).toEqual(near([6, 140, 16]));
  expect(valuesOf(table)[0][140]).toBeCloseTo(3, 2);
});

test("a polynomial is fitted in the present unit, within the mask, and subtracted", () => {
  const table = tableOf(makeRow([1.1, 2.9, 99, 7.2, 8.8, 11.3]), makeRow(Array(6).fill(Number.NaN), { scan: 2 }));
  const f = fitterOf(table, 1, table.create_mask([2, 2], { invert: true }));
  f.set_function({ poly: 1 });
  f.fit();
  // numpy.polyfit([0, 1, 3, 4, 5], y, 1, cov=True)
  const { params, errors } = f.get_parameters();
  expect([...params, ...errors, f.get_chi2()]).toEqual(near([0.996512, 2.024419, 0.178809, 0.055987, 0.161744], 5));
  expect(valuesOf(f.commit())[0][2]).toBeCloseTo(99 - params[0] - 2 * params[1], 4);
  expect(valuesOf(f.auto_fit(false))).toEqual(valuesOf(f.commit()));
  f.plot({ residual: true, filename: join(scratch(), "fit.svg") });
  expect(() => f.store_fit()).toThrow("Only lines");
  expect(() => f.set_parameters([1, 2])).toThrow("no starting values");
  table.set_freqframe("TOPO").set_unit("kHz");
  f.fit();
  expect(f.get_parameters().params[0]).toBeCloseTo(params[0] - 1_420_000 * params[1], 2);
});

test.each([
  ["gauss", 100],
  ["poly", 30],
])("%s is at most %i", (name, limit) => {
  fitter().set_function({ [name]: limit });
  expect(() => fitter().set_function({ [name]: limit + 1 })).toThrow(String(limit));
});

test("a failed fit leaves no result behind", () => {
  const f = fitterOf(tableOf(makeRow(spectrum()), makeRow(spectrum(0), { scan: 2 })), 1);
  f.fit(0);
  expect(() => f.fit(1)).toThrow(SaltFitError);
  expect(() => f.get_parameters()).toThrow("Call fit first");
  expect(() => fitter().fit()).toThrow("Call set_scan first");
});

test("plots the sum, the components and the residual", () => {
  const f = fitterOf();
  f.fit();
  const labels = (options: object) => {
    const filename = join(scratch(), "fit.svg");
    f.plot({ ...options, filename });
    return readFileSync(filename, "utf8").match(/(?<=>)(Fit|Component \d|Residual)/g);
  };
  expect(labels({})).toEqual(["Fit"]);
  expect(labels({ components: [1] })).toEqual(["Component 1"]);
  expect(labels({ components: [-1, 0], residual: true })?.sort()).toEqual(["Component 0", "Fit", "Residual"]);
  expect(() => f.plot({ components: [2] })).toThrow("no component 2");
});
