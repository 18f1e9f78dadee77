import { expect, it } from "vitest";
import { makeRow } from "../support/rows.ts";
import { shell } from "../support/shell.ts";
import { load, save } from "../support/spectra-files.ts";

it("merges files with distinct scan numbers, and averages on request", () => {
  const sh = shell();
  save([makeRow([1], { scan: 5 })], { path: sh.path("a.fits") });
  save([makeRow([5], { scan: 5, exposureS: 3 })], { path: sh.path("b.fits") });
  expect(sh.run("sdcoadd a.fits,b.fits").stderr).toContain("1 is added");
  sh.ok("sdcoadd a.fits,b.fits mean.fits timeaverage+");
  const contents = (file: string) => load(sh.path(file)).all.map(({ header, data }) => [header.scan, ...data]);
  expect(contents("a.fits_coadd")).toEqual([
    [5, 1],
    [6, 5],
  ]);
  expect(contents("mean.fits")).toEqual([[5, 4]]);
});
