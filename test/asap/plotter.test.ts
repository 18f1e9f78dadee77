import { readFileSync } from "node:fs";
import { join } from "node:path";
import { beforeEach, expect, test } from "vitest";
import { viewWith } from "../../src/asap/display.ts";
import { asapplotter, plotter } from "../../src/asap/index.ts";
import type { Figure } from "../../src/plot/figure.ts";
import { labelledTable, tableOf, words } from "../support/asap.ts";
import { makeRow } from "../support/rows.ts";
import { scratch } from "../support/scratch.ts";

let figure: Figure;
let said: ReturnType<typeof words>;
beforeEach(() => {
  said = words();
  viewWith((_, latest) => {
    figure = latest;
  });
});
const lines = () => figure.panels.map(({ layers }) => layers.filter((layer) => layer.kind === "line"));
const levels = () => lines().map((panel) => panel.map(({ y }) => y[0]));

test("set_mode shares the spectra among panels and traces", () => {
  const p = asapplotter();
  p.plot(labelledTable());
  expect(levels()).toEqual([
    [100, 101],
    [110, 111],
    [200, 201],
    [210, 211],
  ]);
  p.set_cursor({ pol: [0] });
  p.set_mode({ stacking: "i" });
  expect(levels()).toEqual([
    [100, 110],
    [200, 210],
  ]);
  p.set_mode("s", "i");
  expect(levels()).toEqual([
    [100, 200],
    [110, 210],
  ]);
  expect(() => p.set_mode("x")).toThrow("pol, if, beam, scan or time");
});

test("set_cursor selects integrations, whatever the scantable's cursor", () => {
  const p = asapplotter();
  p.set_cursor({ IF: [1], beam: [0], row: [1] });
  p.plot(labelledTable().set_cursor(0, 0, 0));
  expect(levels()).toEqual([[210, 211]]);
  p.set_cursor();
  expect(levels()).toHaveLength(4);
});

test("set_cursor converts polarisations by name", () => {
  const products = ["XX", "YY", "ReXY", "ImXY"] as const;
  const p = asapplotter();
  p.plot(tableOf(...[13, 7, 4, 1].map((value, pol) => makeRow([value, value], { pol, polarisation: products[pol] }))));
  const shown = [
    ["I", "Q"],
    ["RR", "LL"],
    ["I", "Plinear"],
    ["Real(XY)", "Imaginary(XY)"],
  ].map((pol) => {
    p.set_cursor({ pol });
    return levels()[0];
  });
  expect(shown).toEqual([
    [10, 3],
    [11, 9],
    [10, 5],
    [4, 1],
  ]);
});

test("several scantables keep their own traces", () => {
  asapplotter().plot(tableOf(makeRow([1, 1])), tableOf(makeRow([2, 2])));
  expect(levels()).toEqual([[1, 2]]);
});

test("ranges, words and layout are set and reset", () => {
  const p = asapplotter();
  p.plot(labelledTable().get_scan(1));
  const plain = figure;
  p.set_range(2, 5, -1, 6.6);
  p.set_legend(["A", "B"]);
  p.set_title(["one", "two"]);
  p.set_ordinate("up");
  p.set_abcissa("along");
  p.set_layout(2, 1);
  expect(figure.grid).toEqual({ rows: 2, columns: 1 });
  expect(figure.panels[1]).toMatchObject({
    title: "two",
    x: { label: "along", range: [2, 5] },
    y: { label: "up", range: [-1, 6.6] },
  });
  expect(lines()[1].map(({ label }) => label)).toEqual(["A", "B"]);
  for (const reset of ["set_range", "set_legend", "set_title", "set_ordinate", "set_abscissa", "set_layout"] as const)
    p[reset]();
  expect(figure).toEqual(plain);
  p.set_layout(25, 25);
  expect(() => p.set_layout(1, 26)).toThrow("at most 25");
});

test("save writes each format, and never an outdated plot", () => {
  const path = (name: string) => join(folder, name);
  const folder = scratch();
  expect(() => plotter.save(path("a.png"))).toThrow("Call plot first");
  plotter.plot(labelledTable().get_scan(1));
  const starts = ["a.png", "a.ps", "a.eps"].map((name) =>
    readFileSync(plotter.save(path(name))[0], "latin1").slice(1, 4),
  );
  expect(starts).toEqual(["PNG", "!PS", "!PS"]);
  expect(() => plotter.save(path("a.ps"))).toThrow("overwrite");
  plotter.set_cursor({ IF: 7 });
  expect(said.warnings[0]).toContain("cannot be drawn");
  expect(() => plotter.save(path("b.ps"))).toThrow("No spectrum matches");
});
