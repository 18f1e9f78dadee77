import { writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import type { Panel } from "../../src/plot/figure.ts";
import { catalogueLines } from "../../src/plot/spectra/line-catalogue.ts";
import { azelPanels, pointingPanels, totalPowerPanels } from "../../src/plot/spectra/observation-panels.ts";
import { spectraPanels } from "../../src/plot/spectra/spectra-panels.ts";
import { rowsOf } from "../../src/spectra/rows.ts";
import { makeRow } from "../support/rows.ts";
import { scratch } from "../support/scratch.ts";

const usual = { stack: "pol", panel: "if", warn: () => {} } as const;
const tracesOf = ({ layers }: Panel) => layers.filter((layer) => layer.kind === "line" || layer.kind === "points");

test("every row is drawn once, with a label of its own in its panel", () => {
  const labels = fc.record({
    scan: fc.nat(2),
    cycle: fc.nat(1),
    beam: fc.nat(1),
    ifNumber: fc.nat(1),
    input: fc.nat(1),
  });
  const facet = fc.constantFrom("pol", "if", "beam", "scan", "time", "row");
  fc.assert(
    fc.property(
      fc.array(labels, { minLength: 1, maxLength: 70, size: "max" }),
      facet,
      facet,
      (headers, stack, panel) => {
        const rows = rowsOf(headers.map((header, index) => makeRow([index, 0], header)));
        const panels = spectraPanels(rows, { ...usual, stack, panel }).map(tracesOf);
        expect(
          panels
            .flat()
            .map(({ y }) => y[0])
            .sort((a, b) => a - b),
        ).toEqual([...headers.keys()]);
        for (const traces of panels) {
          expect(new Set(traces.map(({ label }) => label)).size).toBe(traces.length);
          expect(traces.length).toBeLessThanOrEqual(25);
        }
      },
    ),
  );
});

test("flagged channels are gaps, and rows in different units share no panel", () => {
  const rows = [{ ...makeRow([1, 2, 3]), flags: Uint8Array.of(0, 1, 0) }, makeRow([Number.NaN], { fluxUnit: "Jy" })];
  const panels = spectraPanels(rowsOf(rows), usual);
  expect(panels.map(({ y }) => y.unit)).toEqual(["K", "Jy"]);
  expect(Array.from(tracesOf(panels[0])[0].y)).toEqual([1, Number.NaN, 3]);
  expect(tracesOf(panels[1])[0].label).toBe("XX (blank)");
});

test("IFs share a panel only if they are stacked", () => {
  const rows = rowsOf([0, 1].map((ifNumber) => makeRow([1, 2], { ifNumber })));
  const titles = (stack: "pol" | "if") =>
    spectraPanels(rows, { ...usual, stack, panel: "scan" }).map(({ title }) => title);
  expect([titles("pol"), titles("if")]).toEqual([["TEST, scan 1, IF 0", "TEST, scan 1, IF 1"], ["TEST, scan 1"]]);
});

test("a line is marked where its velocity puts it", () => {
  const lines = [1.4205e9, 1.5e9].map((frequencyHz) => ({ name: "line", frequencyHz }));
  const markedIn = (unit: "channel" | "km/s") => {
    const row = makeRow(Array(1000).fill(0), {
      restFrequencyHz: 1.4205e9,
      view: { unit, frame: "TOPO", doppler: "RADIO" },
    });
    const [{ layers }] = spectraPanels(rowsOf([row]), { ...usual, lines, lineVelocityKms: 29.9792458 });
    return layers.flatMap((layer) => (layer.kind === "markers" ? layer.markers.map(({ x }) => x) : []));
  };
  expect(markedIn("km/s")).toEqual([expect.closeTo(29.9792458, 6)]);
  expect(markedIn("channel")).toEqual([expect.closeTo(500 - 142.05, 5)]);
});

test("lines come from the table, by molecule or name, and from a file", () => {
  const path = join(scratch(), "lines.txt");
  writeFileSync(path, "# name, frequency\nSiO v=1 86.243 GHz\r\n\nNH3(1,1),23694495500\n");
  expect(catalogueLines(["co"]).map(({ name }) => name)).toEqual(expect.arrayContaining(["CO(1-0)", "CO(2-1)"]));
  expect(catalogueLines(["CO(2-1)", path])).toEqual([
    { name: "CO(2-1)", frequencyHz: 230.538e9 },
    { name: "SiO v=1", frequencyHz: 86.243e9 },
    { name: "NH3(1,1)", frequencyHz: 23694495500 },
  ]);
});

test("total power is the mean of the unflagged channels in the range, against time", () => {
  const rows = [0, 1].map((step) => ({
    ...makeRow([100, 2, 50, 4 + 2 * step], { timeMjd: 59000.5 + step / 144 }),
    flags: Uint8Array.of(0, 0, 1, 0),
  }));
  const [panel] = totalPowerPanels(rowsOf(rows), { ...usual, xRange: [1, 3] });
  expect(panel.x).toEqual({ label: "Time since 2020-05-31 12:00 UT", unit: "min" });
  expect(Array.from(tracesOf(panel)[0].x)).toEqual([0, expect.closeTo(10, 5)]);
  expect(Array.from(tracesOf(panel)[0].y)).toEqual([3, 4]);
});

test("a field across 0 degrees stays in one piece, and rows with no direction are counted", () => {
  const warnings: string[] = [];
  const rows = [359.5, 0.5].map((longitudeDeg) =>
    makeRow([0], { direction: { system: "J2000", longitudeDeg, latitudeDeg: 60 } }),
  );
  const options = { ...usual, joined: false, warn: (text: string) => warnings.push(text) };
  const [panel] = pointingPanels(rowsOf([...rows, makeRow([0], { direction: undefined })]), options);
  expect([Array.from(tracesOf(panel)[0].x), panel.aspect]).toEqual([[-0.5, 0.5], expect.closeTo(2, 9)]);
  expect(warnings).toEqual([expect.stringMatching(/^1 of 3 rows/)]);
});

test("an elevation that was not recorded is computed: the pole stands at the site's latitude", () => {
  const row = makeRow([0], { elevationDeg: 0, direction: { system: "APPARENT", longitudeDeg: 0, latitudeDeg: 90 } });
  expect(tracesOf(azelPanels(rowsOf([row]), usual)[0])[0].y[0]).toBeCloseTo(38.433, 2);
});
