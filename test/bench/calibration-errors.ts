/** Prints the scatter over the quoted error for each calibration step, for the table in doc/fp-calibration.md. */
import {
  apertureTrial,
  driftTrial,
  type Misses,
  night,
  profileTrial,
  scatterOverError,
  skyTrial,
  solutionTrial,
} from "../fabry-perot/calibration-trials.ts";

const SURVEYS: [string, number, (seed: number) => Misses][] = [
  ["solution, steady etalon", 1000, (seed) => solutionTrial(night(seed))],
  ["solution, 0.1 A jitter", 1000, (seed) => solutionTrial(night(seed, { jitter: 0.1 }))],
  ["solution, errors overstated 20 times", 1000, (seed) => solutionTrial(night(seed, { stated: 20 }))],
  ["drift, steady etalon", 1000, (seed) => driftTrial(seed, 0)],
  ["drift, 0.1 A jitter", 1000, (seed) => driftTrial(seed, 0.1)],
  ["aperture", 100, apertureTrial],
  ["sky", 200, skyTrial],
  ["line profile", 200, profileTrial],
];

for (const [name, count, trial] of SURVEYS) {
  const ratios = Object.entries(scatterOverError(count, trial)).map(
    ([result, ratio]) => `${result} ${ratio.toFixed(2)}`,
  );
  console.log(`${name} (${count} trials): ${ratios.join(", ")}`);
}
