/** The parameters that the ring tasks share. */
import type { RingOptions } from "../../src/fabry-perot/ring.ts";
import { parFileOf } from "../../src/runtime/installation.ts";
import type { Par } from "../../src/runtime/task.ts";

export function ringOptions(par: Par<"saltfpcalring" | "saltfpringfind">): RingOptions {
  return {
    method: par.method === undefined || par.method === "None" ? "Fit" : par.method,
    thresholdSigma: par.thresh,
    minSizePixels: par.minsize,
    maxIterations: par.niter,
    convergence: par.conv,
    fixedXc: par.axc,
    fixedYc: par.ayc,
  };
}

/** The defaults of saltfpcalring, for a task that needs a ring but has no parameters for finding it. */
export function usualRingOptions(fixedXc?: number, fixedYc?: number): RingOptions {
  const { parameters } = parFileOf("saltfpcalring");
  const [thresholdSigma, minSizePixels, maxIterations, convergence] = ["thresh", "minsize", "niter", "conv"].map(
    (name) => Number(parameters.find((parameter) => parameter.name === name)?.default),
  );
  return { method: "Fit", thresholdSigma, minSizePixels, maxIterations, convergence, fixedXc, fixedYc };
}
