import { expect, test } from "vitest";
import { shell } from "../support/shell.ts";

const circles = (regions: string) =>
  [...regions.matchAll(/^circle\((.*)\)$/gm)].map((match) => match[1].split(",").map(Number));

test("every ring is listed by rising radius, as JSON and as a table", () => {
  const sh = shell();
  const [truth] = sh.json("saltfpsim r.fits binning=8 waves=6568.779,6553.617 radius=90").images;
  const [{ file, rings }] = sh.json("saltfpringfind r.fits").images;
  expect([file, rings.length]).toEqual(["r.fits", 2]);
  expect(Object.keys(rings[0])).toEqual(["xc", "yc", "radius", "xc_err", "yc_err", "radius_err", "fwhm"]);
  for (const [index, ring] of rings.entries()) {
    expect(Math.hypot(ring.xc - truth.xc, ring.yc - truth.yc)).toBeLessThan(0.05);
    expect(Math.abs(ring.radius - truth.rings[index].radius)).toBeLessThan(0.3);
    expect(ring.fwhm / truth.rings[index].fwhm).toBeCloseTo(1, 0);
  }
  const table = sh.ok("saltfpringfind r.fits verbose- method=None").trim().split("\n").slice(1);
  expect(table.map((line) => line.trim().split(/\s+/)[2])).toEqual(rings.map(({ radius }) => radius.toFixed(4)));
});

test("regions are 1-based, refer to the whole image, and respect clobber", () => {
  const sh = shell();
  const [truth] = sh.json("saltfpsim r.fits binning=8 radius=150").images;
  const [ring] = sh.json("saltfpringfind 'r.fits[41:500,21:500]' displayimage+").images[0].rings;
  expect(ring.xc).toBeCloseTo(truth.xc - 40, 1);
  const [[x, y, radius]] = circles(sh.read("r.reg"));
  expect(Math.hypot(x - truth.xc - 1, y - truth.yc - 1, radius - truth.rings[0].radius)).toBeLessThan(0.1);
  expect(sh.fails("saltfpringfind r.fits displayimage+")).toMatch(/r\.reg exists.*clobber/);
});

test("the background of a section is reported", () => {
  const sh = shell();
  sh.ok("saltfpsim r.fits binning=8 readnoise=5");
  const { stderr } = sh.run("saltfpringfind r.fits section=[1:60,1:60]");
  expect(Number(/deviation (\S+)/.exec(stderr)?.[1])).toBeCloseTo(5, 0);
  expect(sh.fails("saltfpringfind r.fits section=corner", 2)).toContain("section=corner");
});

test("pixels that are not square are refused, unless a section makes them so", () => {
  const sh = shell();
  sh.ok("saltfpsim r.fits binning=4; saltfpprep 'r.fits[*,1:1025:2]' oblong.fits");
  expect(sh.fails("saltfpringfind oblong.fits")).toContain("binned 4 x 8");
  expect(sh.json("saltfpringfind 'oblong.fits[1:1025:2,*]'").images[0].rings[0].radius).toBeCloseTo(161.4, 0);
});

test("a frame of stars has no ring", () => {
  expect(shell().fails("saltfpsim r.fits binning=8 peak=0 stars=100; saltfpringfind r.fits")).toMatch(
    /r\.fits: No ring/,
  );
});

test("threads change neither the results nor what is said, in a batch with a bad frame", () => {
  const sh = shell();
  sh.ok(
    "saltfpsim r1.fits,r2.fits,r4.fits,r5.fits binning=8 radius=140,150,160,170; saltfpsim r3.fits binning=8 peak=0",
  );
  sh.ok("for n in 1 2 3 4 5; do for m in 1 2 3 4 5; do cp r$m.fits s$n$m.fits; done; done");
  const [one, three] = [1, 3].map((workers) => {
    const call = `saltfpringfind 's*.fits' 'section=[200:300,200:300]' workers=${workers} logfile=${workers}.log json+`;
    const stderr = sh.fails(`${call} > ${workers}.json`);
    return {
      stderr,
      json: JSON.parse(sh.read(`${workers}.json`)),
      inputs: sh.read(`${workers}.log`).match(/^Input.*/gm),
    };
  });
  expect(three).toEqual(one);
  expect([one.json.images.length, one.inputs.length, one.stderr.match(/No ring/g).length]).toEqual([20, 25, 5]);
  expect(one.json.images.slice(-4).map(({ rings }) => Math.round(rings[0].radius))).toEqual([140, 150, 160, 170]);
  expect(sh.ok("saltfpringfind r1.fits workers=2 plotfile=r.svg 2>&1")).toContain("workers has no effect");
});
