/** The accuracy tables of doc/rings.md: each kind of simulated frame, over several seeds, by each method. */
import { findRings } from "../../src/fabry-perot/rings/find-rings.ts";
import { Random } from "../../src/numeric/random.ts";
import { lampFrame, lampKinds, OPTIONS } from "../fabry-perot/frames.ts";

const [binning = 2, seeds = 5] = process.argv.slice(2).map(Number);
const METHODS = ["Fit", "Center", "Max", "Moment"] as const;
const rms = (values: number[]) => Math.hypot(...values) / Math.sqrt(values.length);
const pulls = METHODS.map(() => ({ centre: [] as number[], radius: [] as number[] }));

console.log(`| Frame | ${METHODS.join(" | ")} |\n|---|---|---|---|---|`);
for (const [name, changes] of Object.entries(lampKinds(binning))) {
  const misses = METHODS.map(() => ({ centre: [] as number[], radius: [] as number[], refused: 0 }));
  for (let seed = 1; seed <= seeds; seed++) {
    const { frame, truth } = lampFrame({ ...changes, seed, yc: new Random(seed).normal(2116, 10) / binning });
    for (const [i, method] of METHODS.entries()) {
      try {
        const [ring] = findRings(frame, { ...OPTIONS, method }).rings;
        const [dx, dy, dr] = [ring.xc - truth.xc, ring.yc - truth.yc, ring.radius - truth.rings[0].radius];
        misses[i].centre.push(Math.hypot(dx, dy));
        misses[i].radius.push(dr);
        pulls[i].centre.push(dx / ring.xcError, dy / ring.ycError);
        pulls[i].radius.push(dr / ring.radiusError);
      } catch {
        misses[i].refused++;
      }
    }
  }
  const cells = misses.map(
    ({ centre, radius, refused }) =>
      `${rms(centre).toFixed(3)} / ${rms(radius).toFixed(3)}${refused ? ` (${refused} refused)` : ""}`,
  );
  console.log(`| ${name} | ${cells.join(" | ")} |`);
}
const ratios = pulls.map(({ centre, radius }) => `${rms(centre).toFixed(1)} / ${rms(radius).toFixed(1)}`);
console.log(`| miss ÷ quoted error, all frames | ${ratios.join(" | ")} |`);
