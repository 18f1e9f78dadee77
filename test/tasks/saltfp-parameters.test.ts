/** Each parameter that no other test of its task varies must change the result. One process runs them all. */
import { expect, test } from "vitest";
import { writeScan } from "../support/scans.ts";
import { shell } from "../support/shell.ts";

const RING = { thresh: 1e6, minsize: 120, conv: 1e-12, axc: 131, ayc: 132 };
const NIGHT = { lamp2: 6506.529, line: 6583.4, systemic: 500, vrot: 20, galaxy: 7 };
const FRAME = { waves: 6532.882, etalon: "LR", mosaic: true };

/** A task, its usual call, a file whose last pixels count as part of the result, and the changes. */
const CASES: [string, object, string, object][] = [
  ["saltfpsim", { outimages: "f.fits", binning: 16 }, "f.fits", FRAME],
  ["saltfpsim", { outimages: "n", night: true, binning: 16, nscan: 2, radius: 80 }, "ntruth.fits", NIGHT],
  ["saltfpringfind", { images: "r1.fits" }, "", RING],
  ["saltfpcalring", { images: "r1.fits", outfile: "c.out", waves: 6598.953, conv: 1e-4 }, "", { ...RING, niter: 1 }],
  ["saltfpcalprofile", { images: "r1.fits", conv: 1e-4 }, "", { window: 2, itmax: 1, conv: 1, calc: 1e-6, cald: 1e-9 }],
  ["saltfpcalibrate", { infile: "r.out", fpf: 1436 }, "", { fpb: 0.12 }],
  [
    "saltfpzeropoint",
    { images: "r1.fits", calfile: "r.out", order: 0 },
    "",
    { fpb: 0.12, fpc: 1e-6, fpd: 1e-9, fpe: 1, thresh: 0.1 },
  ],
  ["saltfpevelocity", { images: "s*.fits", outfile: "m.fits", restwave: 6562.8 }, "", { snr: 500 }],
];

test("every parameter changes something", { timeout: 120_000 }, () => {
  const sh = shell();
  writeScan(sh.cwd, { width: 16, height: 16 });
  sh.write(
    "vary.mjs",
    `import { readFileSync, writeFileSync } from "node:fs";
    import * as tasks from "ringline";
    const run = (task, call) => tasks[task]({ ...call, clobber: true, verbose: false, logfile: "" });
    await run("saltfpsim", { outimages: "r1.fits,r2.fits,r3.fits,r4.fits", binning: 16, radius: "70,80,90,100" });
    await run("saltfpcalring", { images: "r?.fits", outfile: "r.out", waves: 6598.953 });
    const idle = [];
    for (const [task, call, file, changes] of ${JSON.stringify(CASES)}) {
      const print = (result) => JSON.stringify(result) + (file && readFileSync(file).subarray(-250_000).toString("hex"));
      const usual = print(await run(task, call));
      for (const [name, value] of Object.entries(changes)) {
        const refused = (error) => (error.name === "SaltFitError" ? "refused" : Promise.reject(error));
        if ((await run(task, { ...call, [name]: value }).then(print, refused)) === usual) idle.push(task + " " + name);
      }
    }
    writeFileSync("idle", idle.join());`,
  );
  sh.ok("node vary.mjs");
  expect(sh.read("idle")).toBe("");
});
