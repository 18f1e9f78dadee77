/** The time and memory of the built scan tasks on 40 frames of 1585x1026, a quarter lit. It needs GNU time. */
import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { REST, writeScan } from "../support/scans.ts";

/** With "var", the frames have variances, and their line has Lorentzian wings. */
const variance = process.argv[2] === "var";
const folder = mkdtempSync(join(tmpdir(), "ringline-"));
try {
  writeScan(folder, {
    ...{ width: 1585, height: 1026, frames: 40, focalLength: 5744, range: [6562, 6620] },
    variance,
    lorentz: variance ? 3 : 0,
    peak: (x, y) => (Math.hypot(x - 792, y - 513) < 360 ? 500 : 0),
    velocity: (x) => 900 + 0.4 * (x - 792),
  });
  for (const [task, ...words] of [
    ["saltfpevelocity", "maps.fits", `${REST}`, "workers=2"],
    ["saltfpcube", "cube.fits"],
  ]) {
    const format = `${task}: %e s elapsed, %U + %S s of CPU, %M kB at most`;
    const command = [process.execPath, resolve(`dist/bin/${task}.js`), "s*.fits", ...words];
    spawnSync("/usr/bin/time", ["-f", format, ...command], { cwd: folder, stdio: "inherit" });
  }
} finally {
  rmSync(folder, { recursive: true });
}
