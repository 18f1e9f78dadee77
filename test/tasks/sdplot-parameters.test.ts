import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { parFileOf } from "../../src/runtime/installation.ts";
import { sdplot } from "../../tasks/functions.generated.ts";
import { makeRow } from "../support/rows.ts";
import { scratch } from "../support/scratch.ts";
import { save } from "../support/spectra-files.ts";

type Settings = Partial<Parameters<typeof sdplot>[0]>;

/** Every combination of two scans, integrations, beams, IFs and polarisations. */
const rows = Array.from({ length: 32 }, (_, at) => {
  const [pol, ifNumber, beam, cycle, scan] = [0, 1, 2, 3, 4].map((bit) => (at >> bit) & 1);
  const data = Array.from({ length: 16 }, (_, channel) => Math.sin((at + 1) * channel));
  const labels = { pol, ifNumber, beam, cycle, scan, source: `S${beam}`, polarisation: pol ? "YY" : "XX" } as const;
  const direction = { system: "J2000", longitudeDeg: 138 + cycle / 1000, latitudeDeg: 40 } as const;
  return makeRow(data, { ...labels, direction, tsys: 20 + at, timeMjd: 59255.33 + scan + cycle / 1000 });
});

/** The first parameter of each changes the plot that the rest make. */
const CHANGES: Settings[] = [
  ...[{ scanlist: [1] }, { field: "S1" }, { iflist: [1] }, { pollist: [1] }, { beamlist: [1] }, { rowlist: [3] }],
  ...[{ scanaverage: true }, { timeaverage: true }, { polaverage: true }, { align: true, timeaverage: true }],
  { tweight: "tsys", timeaverage: true },
  { pweight: "none", polaverage: true },
  { fluxunit: "Jy" },
  { telescopeparm: ["2"], fluxunit: "Jy" },
  { specunit: "MHz" },
  { restfreq: ["1.42GHz"], specunit: "km/s" },
  { frame: "BARY", specunit: "MHz" },
  { doppler: "OPTICAL", specunit: "km/s" },
  { poltype: "stokes" },
  { products: ["I"] },
  { stokesnorm: "sum", poltype: "stokes" },
  { kernel: "hanning" },
  { kwidth: 3, kernel: "boxcar" },
  { plottype: "azel" },
  { stack: "beam" },
  { panel: "scan" },
  ...[{ flrange: [0, 1] }, { sprange: [2, 9] }, { linecat: ["1420.005MHz"], frame: "TOPO" as const }],
  { linedop: 1, linecat: ["1420.008MHz"], frame: "TOPO" },
  ...[{ subplot: 21 }, { colormap: "black" }, { linestyles: "dotted" }, { linewidth: 2 }, { histogram: true }],
  { scanpattern: true, plottype: "pointing" },
  ...[{ title: "T" }, { titles: ["T"] }, { legend: ["A"], rowlist: [0] }, { xlabel: "X" }, { ylabel: "Y" }],
  ...[{ header: false }, { headsize: 12 }, { plotstyle: true }, { legendloc: -1 }],
  { margin: [0.1, 0.1, 0.9, 0.9, 0, 0] },
];

test.each(CHANGES)("%j changes the plot", async (settings) => {
  vi.spyOn(process.stderr, "write").mockReturnValue(true);
  const infile = save(rows);
  const drawn = async (entries: [string, unknown][]) => {
    const outfile = join(scratch(), "plot.svg");
    await sdplot({ infile, outfile, logfile: "", verbose: false, ...Object.fromEntries(entries) });
    return readFileSync(outfile, "utf8");
  };
  const entries = Object.entries(settings);
  expect((await drawn(entries)) === (await drawn(entries.slice(1)))).toBe(false);
});

test("those are all the parameters that shape a plot", () => {
  const changed = CHANGES.map((settings) => Object.keys(settings)[0]);
  const others = parFileOf("sdplot").parameters.filter(({ name }) => !changed.includes(name));
  expect(others.map(({ name }) => name).join(" ")).toBe(
    "infile outfile antenna overwrite json params logfile verbose debug",
  );
});
