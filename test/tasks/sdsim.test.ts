import { expect, test } from "vitest";
import { hasCommand, hasPython, python } from "../support/peers.ts";
import { shell } from "../support/shell.ts";

test.skipIf(!hasPython("astropy") || !hasCommand("fitsverify"))("astropy finds the reported truth in the file", () => {
  const sh = shell();
  const truth = sh.json("sdsim a.fits restfreq=HI,OH1667 npol=2 nscan=3 peak=4,-2 centre=-30,50 nchan=8192");
  expect(truth).toMatchObject({
    outfile: "a.fits",
    nrow: 12,
    lines: [
      { peak: 4, cent: -30 },
      { cent: 50, fwhm: 5 },
    ],
  });
  expect(sh.ok("fitsverify -q -e a.fits")).toContain("verification OK");
  const [highest, lowest, noise] = python(
    `
import json, numpy as np
from astropy.io import fits
t = fits.getdata("a.fits", "SINGLE DISH")
r, c = t[-1], 299792458
f = (r["CRVAL1"] + (np.arange(8192) + 1 - r["CRPIX1"]) * r["CDELT1"]) * ((c + r["VFRAME"]) / (c - r["VFRAME"])) ** 0.5
v, y = c / 1000 * (1 - f / r["RESTFREQ"]), r["DATA"].ravel().astype(float)
print(json.dumps([v[y.argmax()], v[y.argmin()], y[:3000].std()]))`,
    sh.cwd,
  );
  expect(Math.abs(highest + 30)).toBeLessThan(1);
  expect(Math.abs(lowest - 50)).toBeLessThan(1);
  expect(noise / truth.rms[1]).toBeCloseTo(1, 1);
});

test.each([
  ["npol=3", "1, 2 or 4"],
  ["peak=1,2 centre=1,2,3", "peak has 2 values for 3 lines"],
  ["restfreq=HI,DI nif=3", "restfreq has 2 values for 3 IFs"],
  ["date=2021-02-30", "date=2021-02-30"],
  ["dv=400", "zero frequency"],
  ["fsthrow=10", "calmode=fs"],
  ["nscan=100000 nint=1000", "limit"],
])("%s is refused", (settings, remedy) => {
  const sh = shell();
  expect(sh.fails(`sdsim a.fits logfile= ${settings}`, 2)).toContain(remedy);
  expect(sh.files()).toEqual([]);
});
