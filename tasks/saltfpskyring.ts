import { SaltFitError, SaltParameterError } from "../src/errors.ts";
import type { Circle } from "../src/fabry-perot/aperture.ts";
import { fitAperture } from "../src/fabry-perot/calibration/fit-aperture.ts";
import { measureSky } from "../src/fabry-perot/calibration/sky-profile.ts";
import type { Point } from "../src/fabry-perot/frame.ts";
import { strongestRing } from "../src/fabry-perot/ring.ts";
import { findRings } from "../src/fabry-perot/rings/find-rings.ts";
import { recordedAperture } from "../src/formats/fabry-perot/rss-aperture.ts";
import { copyFrame } from "../src/formats/fabry-perot/rss-copy.ts";
import { type RssFrame, readFrame } from "../src/formats/fabry-perot/rss-frame.ts";
import { median } from "../src/numeric/statistics.ts";
import { defineTask, type Par } from "../src/runtime/task.ts";
import type { TaskLog } from "../src/runtime/task-log.ts";
import { framePlot } from "./common/frame-plots.ts";
import { framesInAndOut } from "./common/frames.ts";
import { plotterOf } from "./common/plot.ts";
import { usualRingOptions } from "./common/rings.ts";

/** Subtract from each image the median of its pixels at each distance from the ring centre. */
export default defineTask("saltfpskyring", async (par, log) => {
  const limits = [par.pmin ?? Number.NEGATIVE_INFINITY, par.pmax ?? Number.POSITIVE_INFINITY] as const;
  if (limits[0] >= limits[1])
    throw new SaltParameterError(`pmin is ${par.pmin} and pmax ${par.pmax}. Give a pmax above pmin.`);
  const { files, outputs, outfiles } = framesInAndOut(par);
  const plot = await framePlot(plotterOf(par, log, outfiles), files.length);

  const images = log.each(files, (file, index) => {
    const frame = readFrame(file);
    const [centre, aperture] = [ringCentre(frame, par), apertureOf(frame, par, log)];
    const sky = measureSky(frame, { centre, aperture, annuli: par.nbins, limits, window: par.swindow });
    for (const warning of sky.warnings) log.warning(`${file}: ${warning}`);
    copyFrame(file, outputs[index], { history: log.history, pixels: sky.subtractFrom, real: true });
    const outfile = outfiles[index];
    const { radii, levels, errors } = sky.smoothed;
    const range = `${Math.min(...levels).toPrecision(5)} to ${Math.max(...levels).toPrecision(5)} (+- ${median(errors).toPrecision(2)})`;
    log.summary(`${file} -> ${outfile}: sky of ${range} about rxc=${centre.x.toFixed(2)} ryc=${centre.y.toFixed(2)}`);
    plot?.add(plot.panels.skyPanel(file, sky, frame.header.string("BUNIT")));
    const geometry = { rxc: centre.x, ryc: centre.y, axc: aperture.x, ayc: aperture.y, arad: aperture.radius };
    return { file, outfile, ...geometry, radius: radii, sky: levels, sky_err: errors };
  });
  await plot?.present("Sky profile");
  return { images };
});

function ringCentre(frame: RssFrame, { rxc, ryc }: Par<"saltfpskyring">): Point {
  const [x, y] = [rxc ?? frame.header.number("FPXC"), ryc ?? frame.header.number("FPYC")];
  if (x !== undefined && y !== undefined) return { x, y };
  try {
    const ring = strongestRing(findRings(frame, usualRingOptions(x, y)).rings);
    return { x: ring.xc, y: ring.yc };
  } catch (error) {
    if (error instanceof SaltFitError)
      error.message += ". Give the centre as rxc and ryc, or run saltfpzeropoint first.";
    throw error;
  }
}

/** A frame that shows no edge is all sky. */
function apertureOf(frame: RssFrame, { axc, ayc, arad }: Par<"saltfpskyring">, log: TaskLog): Circle {
  const masked = recordedAperture(frame.header);
  const fitted = fitAperture(frame, { x: axc ?? masked?.x, y: ayc ?? masked?.y, radius: arad ?? masked?.radius });
  if (fitted) return fitted;
  if ((axc ?? ayc ?? arad) !== undefined)
    throw new SaltFitError("it shows no aperture to fit. Give all of axc, ayc and arad.");
  log.warning(
    `${frame.path}: no edge of an aperture was found, so the whole frame is used. If there is one, give axc, ayc and arad.`,
  );
  return { x: (frame.width - 1) / 2, y: (frame.height - 1) / 2, radius: Math.hypot(frame.width, frame.height) / 2 };
}
