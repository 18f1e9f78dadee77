import { concerning } from "../src/errors.ts";
import { type Drift, extrapolation, fitDrift } from "../src/fabry-perot/calibration/drift.ts";
import { estimateTexts } from "../src/formats/fabry-perot/growing-table.ts";
import { checkSameEtalon, frameTimeMs, type RingNight, readRingNight } from "../src/formats/fabry-perot/ring-night.ts";
import { copyFrame } from "../src/formats/fabry-perot/rss-copy.ts";
import { describeFrame } from "../src/formats/fabry-perot/rss-frame.ts";
import { HOUR_MS } from "../src/formats/fabry-perot/rss-keywords.ts";
import { pixelGrid, solutionCards } from "../src/formats/fabry-perot/rss-solution.ts";
import { defineTask } from "../src/runtime/task.ts";
import type { TaskLog } from "../src/runtime/task-log.ts";
import { coefficientsOf } from "./common/coefficients.ts";
import { framesInAndOut } from "./common/frames.ts";
import { plotterOf } from "./common/plot.ts";

/** The etalons drift by a few Å, and lamp lines are further apart than this. */
const LARGEST_DRIFT_ANGSTROM = 10;

type DriftReport = Record<"drift" | "drift_err" | "offset" | "rms", number> & { rejected: number[] };

/** Fit the drift of the zero point through a night, and write each image's wavelength solution into its header. */
export default defineTask("saltfpzeropoint", async (par, log) => {
  const { files, outputs, outfiles } = framesInAndOut(par);
  const plotter = plotterOf(par, log, outfiles);
  const frames = new Map(log.each(files, (file) => [file, describeFrame(file)] as const));
  const [first] = frames.values();
  if (!first) return { images: [] };
  const night = readRingNight(
    par.calfile,
    concerning(first.path, () => pixelGrid(first.header, first.section)).binning,
  );
  const coefficients = coefficientsOf(par, night, first, log);
  const drift = concerning(par.calfile, () =>
    fitDrift(night.rings, { coefficients, order: par.order, thresholdSigma: par.thresh }),
  );
  for (const warning of [...night.warnings, ...drift.warnings]) log.warning(warning);
  const report = reportDrift(night, drift, coefficients.A, log);

  const imageHours: number[] = [];
  const images = log.each(files, (file, index) => {
    const frame = frames.get(file);
    if (!frame) return [];
    checkSameEtalon(frame.header, night.frame);
    const hours = (frameTimeMs(frame.header) - night.originMs) / HOUR_MS;
    const [A, error] = drift.at(hours);
    const { x0, y0, dx, dy, size } = pixelGrid(frame.header, frame.section, night.grid.binning);
    const solution = {
      ...coefficients,
      A,
      E: 0,
      F: coefficients.F / size,
      xc: (drift.xc - x0) / dx,
      yc: (drift.yc - y0) / dy,
    };
    const cards = solutionCards(solution).set("FPAERR", error, "[Angstrom] standard error of FPA");
    copyFrame(file, outputs[index], { history: log.history, cards });
    const far = extrapolation(drift, hours);
    if (far) log.warning(`${file}: ${far}`);
    log.summary(`${file} -> ${outfiles[index]}: FPA ${estimateTexts(A, error).join(" +- ")}`);
    imageHours.push(hours);
    return [{ file, outfile: outfiles[index], ...solution, A_err: error }];
  });
  if (plotter) {
    const { driftFigure } = await import("../src/plot/fabry-perot/calibration-figures.ts");
    const date = new Date(night.originMs).toISOString().slice(0, 10);
    await plotter.present(driftFigure(`Drift of the rings in ${par.calfile}`, date, night.rings, drift, imageHours));
  }
  return { ...report, images: images.flat() };
});

function reportDrift(night: RingNight, drift: Drift, expectedA: number | undefined, log: TaskLog): DriftReport {
  const offset = drift.at(drift.spanHours[0])[0] - (expectedA ?? Number.NaN);
  if (Math.abs(offset) > LARGEST_DRIFT_ANGSTROM) {
    log.warning(
      `The rings put A ${offset.toFixed(1)} Angstrom from the expected ${expectedA}. Check that their line is the one in the table.`,
    );
  }
  const rejected = night.rings.filter((_, index) => !drift.kept[index]);
  const [rate, error] = estimateTexts(...drift.rate);
  const rings = `${night.rings.length - rejected.length} of ${night.rings.length} rings`;
  log.summary(
    `drift ${rate} ${error === "nan" ? "(assumed)" : `+- ${error}`} Angstrom/h, rms ${drift.rmsAngstrom.toFixed(4)} Angstrom, from ${rings}`,
  );
  for (const { line, file } of rejected) log.summary(`rejected line ${line}, ${file}`);
  return {
    drift: drift.rate[0],
    drift_err: drift.rate[1],
    offset,
    rms: drift.rmsAngstrom,
    rejected: rejected.map(({ index }) => index),
  };
}
