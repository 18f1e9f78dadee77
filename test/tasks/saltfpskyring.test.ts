import { expect, test } from "vitest";
import { readFrame } from "../../src/formats/fabry-perot/rss-frame.ts";
import { hasPython } from "../support/peers.ts";
import { hdusOf, writeProduct } from "../support/salt-product.ts";
import { shell } from "../support/shell.ts";

const FIELD = "binning=8 radius=150 vignetting=0 photonnoise- cosmics=0 xc=280.3 yc=240.6";
const SKY = `${FIELD} peak=400 background=200`;

test("the ring goes, about its own centre; stars stay, and gaps and the outside are untouched", () => {
  const sh = shell();
  sh.ok(`saltfpsim f.fits ${SKY} readnoise=0.5 stars=20`);
  sh.ok(`saltfpsim stars.fits ${FIELD} readnoise=0 stars=20 peak=0 background=0`);
  const done = sh.run("saltfpskyring f.fits pmin=INDEF pmax=INDEF plotfile=s.svg json+");
  const [found] = JSON.parse(done.stdout).images;
  expect([done.stderr, found.rxc, found.ryc]).toEqual(["", expect.closeTo(280.3, 1), expect.closeTo(240.6, 1)]);
  const [before, after, stars] = ["f.fits", "sf.fits", "stars.fits"].map((name) => readFrame(sh.path(name)).pixels);
  const beyond = (i: number) => Math.hypot((i % 512) - found.axc, Math.floor(i / 512) - found.ayc) - found.arad;
  const left = after.map((value, i) => value - stars[i]).filter((_, i) => beyond(i) < -1);
  expect(Math.sqrt(left.reduce((sum, value) => sum + value ** 2, 0) / left.length)).toBeLessThan(0.7);
  expect(after.some((value, i) => (before[i] === 0 || beyond(i) > 0) && value !== before[i])).toBe(false);
  expect(sh.read("s.svg")).toContain("subtracted");
});

test("the aperture is the one that saltfpmask used, except in a section", () => {
  const sh = shell();
  sh.ok(`saltfpsim f.fits ${SKY}; saltfpmask f.fits m.fits axc=255 ayc=250.5 arad=200`);
  const found = (name: string) => sh.json(`saltfpskyring '${name}' pmin=INDEF pmax=INDEF clobber+`).images[0];
  expect(found("m.fits")).toMatchObject({ axc: 255, ayc: 250.5, arad: 200 });
  expect(found("m.fits[21:512,*]").axc).toBeCloseTo(235, 0);
});

test("limits and smoothing that spoil the profile are pointed out, and spread no blanks", () => {
  const sh = shell();
  sh.ok(`saltfpsim f.fits ${SKY}`);
  expect(sh.fails("saltfpskyring f.fits")).toContain("no pixels between 300 and 1000");
  expect(sh.run("saltfpskyring f.fits pmin=0 pmax=550 swindow=31").stderr).toMatch(
    /Lower swindow.*beyond pmin and pmax/s,
  );
  expect(readFrame(sh.path("sf.fits")).pixels.some(Number.isNaN)).toBe(false);
});

test.skipIf(!hasPython("astropy"))("an integer product becomes real, and keeps its extensions", () => {
  const sh = shell();
  writeProduct(sh.cwd);
  sh.ok("saltfpskyring a.fits rxc=42 ryc=30 pmax=INDEF nbins=20");
  const [before, after] = ["a.fits", "sa.fits"].map((name) => hdusOf(sh.path(name)));
  expect(after[1]).toMatchObject({ type: "float32", values: expect.arrayContaining([59000]) });
  expect(after[1].values.filter((value: number) => value !== 59000 && Math.abs(value) > 1e-6)).toEqual([]);
  expect(after.slice(2)).toEqual(before.slice(2));
});
