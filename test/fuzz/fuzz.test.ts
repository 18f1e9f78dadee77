/** A few trials of every target. `npm run fuzz` makes many more, and also limits their time. */
import { expect, test } from "vitest";
import { scratch } from "../support/scratch.ts";
import { TARGETS } from "./targets.ts";
import { Trials } from "./trials.ts";

const TRIALS = 30;

for (const [name, target] of Object.entries(TARGETS).filter(([, { slow }]) => !slow)) {
  test.skipIf(target.skip?.())(`damage gives a result or a SaltError: ${name}`, async () => {
    const trials = new Trials(target, scratch());
    await trials.prepare();
    for (let seed = 0; seed < TRIALS; seed++)
      expect(await trials.run(seed), `seed ${seed}`).toMatch(/^(read|refused)$/);
  });
}
