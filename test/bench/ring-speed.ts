/** The time that findRings takes on a lamp frame: the first call in a process, and the best of the next twenty. */
import { findRings } from "../../src/fabry-perot/rings/find-rings.ts";
import { lampFrame, OPTIONS } from "../fabry-perot/frames.ts";

const binning = Number(process.argv[2] ?? 2);
const { frame } = lampFrame({ binning, mosaic: binning === 1 });
const [first, ...later] = Array.from({ length: 21 }, () => {
  const start = performance.now();
  findRings(frame, OPTIONS);
  return Math.round(performance.now() - start);
});
const megabytes = Math.round(process.resourceUsage().maxRSS / 1024);
console.log(
  `${frame.width}x${frame.height}: first ${first} ms, then ${Math.min(...later)} ms; ${megabytes} MB at most`,
);
