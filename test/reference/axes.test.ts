/**
 * Green Bank data and GBTIDL's velocities are from dysh's test data (Green Bank Observatory, project TGBT21A_501).
 * The Mopra data and their statistics are from ASAP's tests (CSIRO ATNF). The CLASS spectrum is pyspeckit's example.
 */
import { join } from "node:path";
import { describe, test } from "vitest";
import { expectClose } from "../support/numbers.ts";
import { hasRealData, realData } from "../support/peers.ts";
import { shell } from "../support/shell.ts";

const firstRow = (file: string, settings: string) =>
  shell().json(`sdstat '${join(realData, file)}' ${settings}`).rows[0];

describe.skipIf(!hasRealData)("real observations", () => {
  test("frames are within 2 m/s of GBTIDL's", () => {
    const firstHz = (frame: string) => firstRow("gbt/scan156.raw.fits", `rowlist=2 specunit=Hz frame=${frame}`).xfirst;
    const topocentric = firstHz("TOPO");
    const velocities = ["GEO", "HELIO", "BARY", "LSRK"].map(
      (frame) => 299792458 * Math.log(firstHz(frame) / topocentric),
    );
    expectClose(velocities, [184.762, 6175.323, 6176.376, 8670.642], 0, 2);
  });

  test("a CLASS spectrum has the velocities of its header", () => {
    const { xfirst, xlast } = firstRow("class/o-nh2d_spec.fits", "specunit=km/s frame=LSRK");
    expectClose(
      [xfirst, xlast],
      [1, 921].map((pixel) => 4 - 0.0681435540318 * (pixel - 474.01965332)),
      0,
      1e-6,
    );
  });

  test("statistics are ASAP's", () => {
    const row = firstRow("atnf/MOPS.rpf", "scanaverage+ 'field=*_R' pollist=0");
    expectClose(
      [row.min, row.max, row.sum, row.sumsq, row.mean, row.var, row.avdev, row.rms],
      [113.767166138, 215.279830933, 720262.375, 128759200, 175.845306396, 513.95324707, 16.3966751099, 177.300170898],
      1e-5,
    );
  });

  // ASAP converts the mask on the first row alone, which gives these channels. Its line finder differs a little.
  test("Mopra spectra in Jy have ASAP's rms", () => {
    const sh = shell();
    sh.ok(`sdaverage '${join(realData, "atnf/mopra_dualif.rpf")}' q.fits calmode=quotient`);
    sh.ok("sdbaseline q.fits b.fits order=0 thresh=3 avg_limit=1");
    const { rows } = sh.json("sdstat b.fits fluxunit=Jy masklist=72,895");
    expectClose([rows[0].rms, rows[1].rms], [35.801266, 38.808666], 0.005);
  });
});
