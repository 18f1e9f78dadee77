import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { hasCommand, hasPython, python } from "../support/peers.ts";
import { shell } from "../support/shell.ts";

test.skipIf(!hasPython("astropy") || !hasCommand("fitsverify"))(
  "the pixels, the header and the reported truth agree",
  () => {
    const sh = shell();
    const clean = "photonnoise- readnoise=0 cosmics=0 vignetting=0 gaps- peak=100 background=5";
    const [{ z, rings }] = sh.json(`saltfpsim a.fits radius=150 binning=8 xc=250 yc=260 ${clean}`).images;
    expect(sh.ok("fitsverify -q a.fits")).toContain("verification OK");
    const seen = python(
      `
import json
from astropy.io import fits
data, h = fits.getdata("a.fits", header=True)
row = data[260, 250:]
radius = h["ET1F"] / 8 * (((h["ET1A"] + h["ET1B"] * h["ET1Z"]) / 6598.953) ** 2 - 1) ** 0.5
print(json.dumps([int(row.argmax()), float(row.max()), radius, h["ET1Z"], "".join(h["HISTORY"])]))`,
      sh.cwd,
    );
    expect(seen[0]).toBe(Math.round(rings[0].radius));
    expect(seen[1]).toBeCloseTo(105, 0);
    expect(seen[2]).toBeCloseTo(rings[0].radius, 6);
    expect(seen[3]).toBe(z);
    expect(seen[4]).toMatch(/^ringline \S+: saltfpsim outimages=a\.fits/);
  },
);

test("each further frame takes the next seed", () => {
  const sh = shell();
  sh.ok("saltfpsim a.fits,b.fits binning=16 seed=4; saltfpsim c.fits binning=16 seed=5");
  const [a, b, c] = ["a", "b", "c"].map((name) => readFileSync(sh.path(`${name}.fits`)).subarray(-200_000));
  expect([a.equals(b), b.equals(c)]).toEqual([false, true]);
});

test("names and radii must pair up", () => {
  const sh = shell();
  expect(sh.fails("saltfpsim a.fits,b.fits,c.fits radius=1,2", 2)).toContain("radius has 2 values for 3 files");
  expect(sh.fails("saltfpsim a.fits,./a.fits", 2)).toContain("Two outputs");
});
