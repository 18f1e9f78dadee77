/** What the tasks put in their plots, read from the text of an SVG file. */
import { expect, test } from "vitest";
import { shell } from "../support/shell.ts";

const textsOf = (svg: string) => [...svg.matchAll(/>([^<>]+)<\/text>/g)].map((match) => match[1]);
const containing = (...texts: string[]) => expect.arrayContaining(texts);

test("saltfit names its axes after the columns, and draws an image as a surface", () => {
  const sh = shell();
  sh.write("t.csv", "Time (s),Flux (mJy)\n1,2\n2,4.1\n3,5.9\n4,8\n");
  sh.ok("saltfit t.csv order=1 plotfile=t.svg; saltfpsim f.fits binning=16; saltfit f.fits plotfile=f.svg");
  expect(textsOf(sh.read("t.svg"))).toEqual(containing("Time (s)", "Flux (mJy)", "Residual (mJy)", "Fit"));
  expect(textsOf(sh.read("f.svg"))).toEqual(containing("Data", "Model", "Residual", "y (pixel)"));
  expect(sh.fails("saltfit t.csv out.txt order=1 plotfile=t.svg")).toContain("t.svg exists");
  expect(sh.files()).not.toContain("out.txt");
});

test("the ring tasks plot the radius that they report, and a frame with no ring", () => {
  const sh = shell();
  sh.ok("saltfpsim a.fits binning=8 radius=150; saltfpsim none.fits binning=8 peak=0");
  const { radius } = sh.json("saltfpcalring a.fits c.out 6598.953 plotfile=a.svg").rings[0];
  expect(textsOf(sh.read("a.svg"))).toEqual(containing("a.fits", radius.toFixed(2)));
  expect(sh.fails("saltfpcalring a.fits c.out 6598.953 plotfile=a.svg")).toContain("replaces the ring table too");
  expect(sh.fails("saltfpringfind none.fits plotfile=none.svg")).toContain("No ring");
  expect(textsOf(sh.read("none.svg"))).toContain("none.fits (no ring)");
});

test("a batch's numbered pages are checked before any row is added to the table", () => {
  const sh = shell();
  sh.ok("saltfpsim a.fits binning=16; touch p-2.png");
  const line = `saltfpcalring ${new Array(5).fill("a.fits")} c.out 6598.953 plotfile=p.png`;
  expect(sh.fails(line)).toContain("p-2.png exists");
  expect(sh.files()).not.toContain("c.out");
});

test("sdfit and sdbaseline draw the mask and the model, and the residual at level 2", () => {
  const sh = shell();
  sh.ok("sdsim a.fits peak=2,1 centre=-3,3 fwhm=4 baseline=1,0.5");
  const [{ rms }] = sh.json("sdbaseline a.fits b.fits order=1 plotfile=b.svg").rows;
  const baseline = textsOf(sh.read("b.svg"));
  expect(baseline).toEqual(containing("Mask", "Baseline", `Baseline removed, rms ${rms.toPrecision(4)} K`));
  expect(baseline).not.toContain("Residual (K)");
  sh.ok("sdfit b.fits specunit=km/s maskline=-50,50 plotfile=f.svg plotlevel=2");
  expect(textsOf(sh.read("f.svg"))).toEqual(containing("Mask", "Fit", "Components", "Close-up", "Residual (K)"));
});

test("sdcal shows its input at level 2, and a plot changes no result", () => {
  const sh = shell();
  sh.ok("sdsim raw.fits calmode=ps nint=2 nchan=256");
  sh.ok("sdcal raw.fits a.fits calmode=ps; sdcal raw.fits b.fits calmode=ps plotfile=c.svg plotlevel=2");
  const stages = textsOf(sh.read("c.svg")).flatMap((text) => /^(Input|Result):/.exec(text)?.[1] ?? []);
  expect(stages).toEqual(["Input", "Input", "Result"]);
  const { rows } = sh.json("sdstat b.fits plotfile=s.svg");
  expect(rows).toEqual(sh.json("sdstat a.fits").rows);
  expect(sh.read("s.svg")).toContain(`mean ${rows[1].mean.toPrecision(4)} K`);
});

test("too many spectra are refused before anything is written or drawn", () => {
  const sh = shell();
  sh.ok("sdsim a.fits nint=251 nchan=64");
  for (const line of ["sdsmooth a.fits b.fits", "sdbaseline a.fits b.fits maskmode=interact", "sdfit a.fits b.txt"]) {
    expect(sh.fails(`${line} plotfile=p.pdf`)).toMatch(/251 spectra.*scanlist/);
  }
  expect(sh.files()).toEqual(["a.fits", "salt.log"]);
});
