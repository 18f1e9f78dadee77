/** The coefficients that saltfpzeropoint uses: those given, then a solution file's, then the etalon keywords. */
import { SaltFormatError, SaltParameterError } from "../../src/errors.ts";
import type { Coefficients } from "../../src/fabry-perot/wavelength-solution.ts";
import type { RingNight } from "../../src/formats/fabry-perot/ring-night.ts";
import type { FrameDescription } from "../../src/formats/fabry-perot/rss-frame.ts";
import { nominalCoefficients } from "../../src/formats/fabry-perot/rss-keywords.ts";
import { pixelGrid } from "../../src/formats/fabry-perot/rss-solution.ts";
import { readSolution } from "../../src/formats/fabry-perot/solution-file.ts";
import type { Par } from "../../src/runtime/task.ts";
import type { TaskLog } from "../../src/runtime/task-log.ts";

/** Calibrations of one mode agree to a few per cent, and a mistake in the binning is a factor of two. */
const MOST_DISAGREEMENT = 0.2;

/** F is in unbinned pixels; `fpf` is in those of `image`. A is only a check, and may be unknown. */
export function coefficientsOf(
  par: Par<"saltfpzeropoint">,
  night: RingNight,
  image: FrameDescription,
  log: TaskLog,
): Omit<Coefficients, "A"> & { A: number | undefined } {
  if (par.fpf === 0) throw new SaltParameterError("fpf is 0. Give the focal length in the images' pixels, or INDEF.");
  const solved = par.solution ? readSolution(par.solution) : undefined;
  const [ofRing, ofImage] = [night.frame, image].map(({ header }) => nominalCoefficients(header));
  const grid = pixelGrid(image.header, image.section, night.grid.binning);
  const binningKnown = (grid.binning ?? night.grid.binning) !== undefined;
  const nominal = { B: ofRing.B ?? ofImage.B, F: binningKnown ? (ofRing.F ?? ofImage.F) : undefined };
  const chosen = { B: par.fpb ?? solved?.B, F: par.fpf ? par.fpf * grid.size : solved && solved.F * night.grid.size };
  const [B, F] = (["B", "F"] as const).map((term) => {
    const [value, usual] = [chosen[term] ?? nominal[term], nominal[term]];
    if (value === undefined) {
      const keywords = term === "B" ? "ET-STATE and ETnB" : "ET-STATE, ETnF and CCDSUM";
      throw new SaltFormatError(
        `${term} is unknown, since ${night.frame.path} lacks one of ${keywords}. Give fp${term.toLowerCase()}, or solution.`,
      );
    }
    if (usual && Math.abs(value / usual - 1) > MOST_DISAGREEMENT) {
      log.warning(
        `${term} is ${(value / usual).toPrecision(3)} times what the etalon keywords give. Check its units and the binning.`,
      );
    }
    return value;
  });
  const others = { C: par.fpc ?? solved?.C ?? 0, D: par.fpd ?? solved?.D ?? 0, E: par.fpe ?? solved?.E ?? 0 };
  // The keyword's A goes only with the keyword's B.
  return { A: par.fpa ?? solved?.A ?? (chosen.B === undefined ? (ofRing.A ?? ofImage.A) : undefined), B, F, ...others };
}
