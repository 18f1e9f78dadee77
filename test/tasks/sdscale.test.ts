import { expect, it } from "vitest";
import { makeRow } from "../support/rows.ts";
import { shell } from "../support/shell.ts";
import { load, save } from "../support/spectra-files.ts";

it("scales and then adds, with Tsys on request, under CASA's name", () => {
  const sh = shell();
  save([makeRow([1, 2])], { path: sh.path("in.fits") });
  expect(sh.json("sdscale in.fits factor=2 offset=-1")).toEqual({ outfile: "in.fits_scaled2.0", nrow: 1 });
  sh.ok("sdscale in.fits factor=1.5 scaletsys-");
  const rows = load(sh.path("in.fits_scaled2.0"), sh.path("in.fits_scaled1.5")).all;
  expect(rows.map(({ header, data }) => [header.tsys, ...data])).toEqual([
    [40, 1, 3],
    [20, 1.5, 3],
  ]);
});
