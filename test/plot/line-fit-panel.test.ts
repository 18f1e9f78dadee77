import { expect, test } from "vitest";
import type { Panel } from "../../src/plot/figure.ts";
import { closeUpRange, lineFitPanel } from "../../src/plot/spectra/line-fit-panel.ts";
import { fitLines } from "../../src/spectra/lines/fit-lines.ts";
import { makeRow } from "../support/rows.ts";

const gauss = (x: number, peak: number, centre: number, fwhm: number) =>
  peak * Math.exp(-4 * Math.LN2 * ((x - centre) / fwhm) ** 2);
const ripple = (channel: number) => (channel % 2 ? 0.001 : -0.001);
const channels = Float64Array.from({ length: 2000 }, (_, channel) => channel);
const row = makeRow(
  channels.map((x) => (x === 460 ? Number.NaN : gauss(x, 3, 490, 12) + gauss(x, 1, 510, 8) + ripple(x))),
);
const fit = fitLines(row, { profile: "gauss", plan: { kind: "list", counts: [2] }, ranges: [[450, 550]] });

function valueAt(layers: Panel["layers"] | undefined, label: string | undefined, x: number) {
  const layer = layers?.find((one) => one.kind === "line" && one.label === label);
  return layer?.kind === "line" ? layer.y[Array.from(layer.x).indexOf(x)] : undefined;
}

test("a fit is drawn with its sum and its mask, which a blank channel does not break", () => {
  const { layers, residual, title } = lineFitPanel(row, fit);
  expect(title).toBe("TEST, scan 1 beam 0 IF 0 pol 0");
  expect(valueAt(layers, "Fit", 500)).toBeCloseTo(gauss(500, 3, 490, 12) + gauss(500, 1, 510, 8), 3);
  expect(layers.at(-1)).toMatchObject({ kind: "bands", ranges: [[449.5, 550.5]] });
  expect(residual).toBeUndefined();
});

test("chosen components can stand without the sum, and the residual holds the fitted channels", () => {
  const { layers, residual } = lineFitPanel(row, fit, { sum: false, components: [1], residual: true, mask: false });
  expect(layers.map((layer) => "label" in layer && layer.label)).toEqual(["Data", "Component 1"]);
  expect(valueAt(layers, "Component 1", 506)).toBeCloseTo(0.5, 3);
  expect(valueAt(residual?.layers, undefined, 491)).toBeCloseTo(0.001, 3);
  expect(valueAt(residual?.layers, undefined, 600)).toBeNaN();
});

test("only narrow lines get a close-up", () => {
  expect(closeUpRange(fit, channels)).toEqual([expect.closeTo(442, 1), expect.closeTo(542, 1)]);
  expect(closeUpRange(fit, channels.subarray(400, 600))).toBeUndefined();
  expect(closeUpRange({ ...fit, lines: [] }, channels)).toBeUndefined();
});
