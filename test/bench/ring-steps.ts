/** The figure of doc/rings.md for steps in gain or bias: the miss over the quoted error, whether or not one is found. */
import { findRings } from "../../src/fabry-perot/rings/find-rings.ts";
import { altered, lampFrame, OPTIONS } from "../fabry-perot/frames.ts";

const KINDS = [
  {},
  { radius: 81 },
  { mode: "LR", radius: 110 },
  { mode: "HR" },
  { peak: 100, background: 100 },
] as const;
const STEPS = [
  ...[0.002, 0.004, 0.008, 0.02].map((rise) => (value: number) => value * (1 + rise)),
  ...[1, 3, 10].map((rise) => (value: number) => value + rise),
];

const misses: number[] = [];
for (const [kind, changes] of KINDS.entries()) {
  for (const column of [190, 230, 256, 300]) {
    const { frame, truth } = lampFrame({ ...changes, chipGaps: false, seed: column + kind });
    for (const step of STEPS) {
      const stepped = altered(frame, (value, x) => (x < column ? value : step(value)));
      const [ring] = findRings(stepped, OPTIONS).rings;
      misses.push((ring.xc - truth.xc) / ring.xcError, (ring.radius - truth.rings[0].radius) / ring.radiusError);
    }
  }
}
const [rms, worst] = [Math.hypot(...misses) / Math.sqrt(misses.length), Math.max(...misses.map(Math.abs))];
console.log(`${misses.length / 2} frames: rms ${rms.toFixed(1)}, worst ${worst.toFixed(1)}`);
