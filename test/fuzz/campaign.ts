/** The process in which run.mjs has a target tried. It reports on descriptor 3, a line of JSON at a time. */
import { cpSync, writeSync } from "node:fs";
import { basename, join } from "node:path";
import { TARGETS } from "./targets.ts";
import { Trials } from "./trials.ts";

/** Of the processor's time, which other work on the machine does not change. */
const MAX_TRIAL_S = 1;

const say = (message: object) => writeSync(3, `${JSON.stringify(message)}\n`);
const usedSeconds = () => (process.cpuUsage().user + process.cpuUsage().system) / 1e6;

async function campaign({ name, folder, kept, firstSeed, seconds }) {
  const trials = new Trials(TARGETS[name], folder);
  await trials.prepare();
  const [faults, startS] = [new Set<string>(), usedSeconds()];
  for (let seed = firstSeed; seed === firstSeed || usedSeconds() - startS < seconds; seed++) {
    await trials.run(seed, async (sample, trial) => {
      const beforeS = usedSeconds();
      say({ seed, sample, spentS: beforeS - startS });
      const ending = await trial();
      const outcome = usedSeconds() - beforeS > MAX_TRIAL_S ? `It took over ${MAX_TRIAL_S} s.` : ending;
      // Faults that differ only in their numbers are one.
      const kind =
        (outcome
          .match(/^ +at .*/gm)
          ?.slice(0, 2)
          .join() ?? "") + outcome.slice(0, 20).replace(/\d/g, "");
      const isNew = !/^(read|refused)$/.test(outcome) && !faults.has(kind);
      if (isNew) cpSync(sample, join(kept, `${name}-${seed}`, basename(sample)), { recursive: true });
      faults.add(kind);
      say({ outcome, isNew });
      return outcome;
    });
  }
}

if (process.argv[2]) await campaign(JSON.parse(process.argv[2]));
else say({ names: Object.keys(TARGETS).filter((name) => !TARGETS[name].skip?.()) });
