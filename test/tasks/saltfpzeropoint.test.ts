import { mkdirSync } from "node:fs";
import { expect, test } from "vitest";
import { Header } from "../../src/fits/header.ts";
import { describeFrame, writeFrame } from "../../src/formats/fabry-perot/rss-frame.ts";
import { solutionOf } from "../../src/formats/fabry-perot/rss-solution.ts";
import { hasPython } from "../support/peers.ts";
import { hdusOf, writeProduct } from "../support/salt-product.ts";
import { shell } from "../support/shell.ts";

const [A, B, F] = [6685.021, 0.11711, 22974.72];
const etalon = (state: string, n: number) => ({
  "ET-STATE": state,
  [`ET${n}Z`]: -640,
  [`ET${n}A`]: A,
  [`ET${n}B`]: B,
  [`ET${n}F`]: F,
});

/** Two rings binned 4x4 in the folder `cal`, at 23:00 and 01:00, when A has drifted by 0.4 and 1.2. */
function twoRings(keywords = etalon("S2 - Etalon 1", 1)) {
  const sh = shell();
  const frame = (name: string, time: string, cards = {}) => {
    const header = Header.from({
      "DATE-OBS": time.slice(0, 10),
      "TIME-OBS": time.slice(11),
      CCDSUM: "4 4",
      ...keywords,
      ...cards,
    });
    writeFrame(
      { path: sh.path(name), replace: true, flag: "clobber" },
      { width: 8, height: 8, pixels: new Float32Array(64) },
      header,
    );
  };
  const row = (drift: number, ut: number, name: string) => {
    const radius = (F / 4) * Math.sqrt(((A + drift - 640 * B) / 6598.953) ** 2 - 1);
    return `${radius.toFixed(4)} 0.02 ${255 + drift * 1.25} 260 -640 ${ut} 6598.953 0 ${name}\n`;
  };
  mkdirSync(sh.path("cal"));
  frame("cal/ring 1.fits", "2013-05-16 23:00:00");
  frame("cal/r2.fits", "2013-05-17 01:00:00");
  sh.write("cal/rings.out", row(0.4, 23, "ring 1.fits") + row(1.2, 1, "cal/r2.fits"));
  return { sh, frame, solution: (name: string) => solutionOf(describeFrame(sh.path(name)).header, name).solution };
}

test.each([
  ["S2 - Etalon 1", 1],
  ["S3 - Etalon 2", 2],
  ["S4 - Etalon 1 & 2", 1],
])("with %s the keywords give the solution across midnight, in each image's own pixels", (state, n) => {
  const { sh, frame, solution } = twoRings(etalon(state, n));
  frame("early.fits", "2013-05-16 22:25:00", { EXPTIME: 600 });
  frame("late.fits", "2013-05-17 00:30:00", { CCDSUM: "2 2" });
  const done = sh.run("saltfpzeropoint 'early.fits,late.fits[3:8,*]' calfile=cal/rings.out json+");
  expect([done.stderr, JSON.parse(done.stdout).drift]).toEqual(["", expect.closeTo(0.4, 4)]);
  expect(solution("pearly.fits")).toEqual({
    A: expect.closeTo(A + 0.2, 4),
    B,
    C: 0,
    D: 0,
    E: 0,
    F: F / 4,
    xc: 256,
    yc: 260,
  });
  expect(solution("plate.fits")).toMatchObject({ A: expect.closeTo(A + 1, 4), F: F / 2, xc: 510.5, yc: 520.5 });
});

test("doubtful images are warned of or skipped, and a missing ring frame stops the run", () => {
  const { sh, frame } = twoRings();
  frame("dawn.fits", "2013-05-17 04:00:00");
  frame("other.fits", "2013-05-17 00:00:00", etalon("S3", 2));
  frame("undated.fits", "");
  const said = sh.fails("saltfpzeropoint '*.fits' calfile=cal/rings.out fpa=6650 plotfile=d.svg");
  expect(said).toMatch(
    /from the expected 6650.*dawn\.fits: .*3\.00 hours after.*other\.fits: .*etalon 2.*undated\.fits: .*DATE-OBS/s,
  );
  expect(sh.files().filter((name) => /^p|svg$/.test(name))).toEqual(["d.svg", "pdawn.fits"]);
  expect(sh.run(`saltfpzeropoint dawn.fits x.fits calfile=cal/rings.out fpf=${F}`).stderr).toContain("F is 4.00 times");
  expect(sh.fails("rm cal/r2.fits; saltfpzeropoint dawn.fits y.fits calfile=cal/rings.out")).toMatch(
    /line 2: .*r2\.fits/,
  );
});

test("a ring of another order needs the solution's N", () => {
  const { sh } = twoRings();
  sh.write("cal/rings.out", sh.read("cal/rings.out").replace("6598.953 0", `${(6598.953 * 87) / 88} 1`));
  const call = "saltfpzeropoint cal/r2.fits calfile=cal/rings.out";
  expect(sh.fails(call)).toMatch(/line 1 has dn 1.*fitted N/);
  sh.write("s.out", `A = ${A}\nB = ${B}\nC = 0\nD = 0\nE = 0\nF = ${F / 4}\nN = 87\n`);
  expect(sh.json(`${call} solution=s.out`).drift).toBeCloseTo(0.4, 4);
});

test("the output of saltfpcalibrate needs no retyping", () => {
  const sh = shell();
  sh.ok(
    "saltfpsim a1.fits,a2.fits binning=8 radius=130,190; saltfpsim b1.fits,b2.fits binning=8 radius=130,190 waves=6532.882",
  );
  const solved = sh.json(
    "saltfpcalring '[ab]?.fits' r.out 6598.953,6598.953,6532.882,6532.882 verbose-; saltfpcalibrate r.out s.out",
  );
  const [image] = sh.json("saltfpzeropoint a1.fits calfile=r.out solution=s.out order=0").images;
  expect(image).toMatchObject({
    A: expect.closeTo(solved.A, 3),
    B: expect.closeTo(solved.B, 10),
    F: expect.closeTo(solved.F, 6),
  });
  expect(Math.abs(image.A - A)).toBeLessThan(0.02);
  expect(sh.fails("saltfpzeropoint a2.fits calfile=r.out solution=r.out")).toContain("not a wavelength solution");
});

test.skipIf(!hasPython("astropy"))("only the headers of a product change", () => {
  const { sh } = twoRings();
  writeProduct(sh.cwd);
  sh.ok("saltfpzeropoint a.fits calfile=cal/rings.out");
  const [before, after] = ["a.fits", "pa.fits"].map((name) => hdusOf(sh.path(name)));
  expect(after.slice(2)).toEqual(before.slice(2));
  expect(after.slice(0, 2)).toMatchObject([
    { header: { FPF: F / 16 } },
    { type: "uint16", values: [1000, 60000], header: { FPF: F / 16, VAREXT: 2 } },
  ]);
});
