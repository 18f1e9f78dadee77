import { expect, test } from "vitest";
import { shell } from "../support/shell.ts";

test("a Gaussian as wide as a line lowers it by √2 and keeps its area", () => {
  const sh = shell();
  sh.ok("sdsim in.fits nchan=512 dv=0.2 peak=2 fwhm=5 noise=no; sdsmooth in.fits kernel=gaussian kwidth=25");
  const [before, after] = sh.json("sdstat in.fits,in.fits_sm").rows;
  expect(after.max).toBeCloseTo(Math.SQRT2, 3);
  expect(after.sum).toBeCloseTo(before.sum, 3);
});

test("regrid takes a width in channels, frequency or velocity", () => {
  const sh = shell();
  sh.ok("sdsim in.fits nchan=512 dv=0.2 noise=no restfreq=1498.96229MHz");
  for (const width of ["8", "8kHz", "1.6km/s"])
    sh.ok(`sdsmooth in.fits out${width.length}.fits kernel=regrid chanwidth=${width}`);
  for (const { xfirst, xlast, sum, mean } of sh.json("sdstat 'out*.fits' specunit=kHz frame=TOPO").rows) {
    expect(Math.abs(xlast - xfirst) / (Math.round(sum / mean) - 1)).toBeCloseTo(8, 2);
  }
});

test("a width that makes no sense is a usage error", () => {
  const sh = shell();
  expect(sh.fails("sdsmooth in.fits kernel=regrid chanwidth=3parsec", 2)).toContain("20kHz");
  expect(sh.fails("sdsmooth in.fits kernel=bin kwidth=2.5", 2)).toContain("regrid");
});
