/** The parameters that the ring tasks share. */
import { SaltIOError } from "../../src/errors.ts";
import type { RingOptions } from "../../src/fabry-perot/ring.ts";
import { type FoundRings, findRings } from "../../src/fabry-perot/rings/find-rings.ts";
import type { RssFrame } from "../../src/formats/fabry-perot/rss-frame.ts";
import { checkSquarePixels } from "../../src/formats/fabry-perot/rss-solution.ts";
import { parFileOf } from "../../src/runtime/installation.ts";
import type { Par } from "../../src/runtime/task.ts";
import type { TaskLog } from "../../src/runtime/task-log.ts";
import { plotterOf } from "./plot.ts";

type RingParameters = Par<"saltfpcalring" | "saltfpringfind">;
export type RingFinder = (file: string, frame: RssFrame, options: RingOptions) => FoundRings;

export function ringOptions(par: RingParameters): RingOptions {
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

/** Give `work` the ring finder, and plot each frame that it meets. A run that fails for want of a ring is plotted too. */
export async function withRingFinder<T>(
  par: RingParameters,
  log: TaskLog,
  frames: number,
  work: (find: RingFinder) => T,
): Promise<T> {
  const plot = mindingTable(par, () => plotterOf(par, log, "outfile" in par ? [par.outfile] : []));
  if (!plot) return work((_, frame, options) => ringsOf(frame, options));
  const { RingFigure } = await import("../../src/plot/fabry-perot/ring-figure.ts");
  const figure = new RingFigure(frames);
  mindingTable(par, () => plot.checkPages(figure.pages));
  try {
    return work((file, frame, options) => {
      let found: FoundRings | undefined;
      try {
        found = ringsOf(frame, options);
        return found;
      } finally {
        figure.add(file, frame, found?.rings ?? [], { x: options.fixedXc, y: options.fixedYc });
      }
    });
  } finally {
    if (figure.panels.length > 0) await plot.present({ panels: figure.panels, grid: figure.grid });
  }
}

function ringsOf(frame: RssFrame, options: RingOptions): FoundRings {
  checkSquarePixels(frame.header);
  return findRings(frame, options);
}

/** The usual advice for a plot that exists would cost saltfpcalring's user the rows of earlier runs. */
function mindingTable<T>(par: RingParameters, check: () => T): T {
  try {
    return check();
  } catch (error) {
    if (!(error instanceof SaltIOError && "outfile" in par && error.message.includes("clobber=yes"))) throw error;
    throw new SaltIOError(`${error.message} Note that clobber=yes replaces the ring table too.`);
  }
}
