import { SaltFormatError } from "../src/errors.ts";
import { writeText } from "../src/files/safe-write.ts";
import { expandTemplate } from "../src/files/templates.ts";
import { type AxisRange, parseSection } from "../src/fits/section.ts";
import { regionPath, ringRegions } from "../src/formats/fabry-perot/ring-regions.ts";
import { type RssFrame, sectionPixels, withFrame } from "../src/formats/fabry-perot/rss-frame.ts";
import { sigmaClipped } from "../src/numeric/robust.ts";
import { defineTask } from "../src/runtime/task.ts";
import type { TaskLog } from "../src/runtime/task-log.ts";
import { checkedOutputs } from "./common/files.ts";
import { ringOptions, withRingFinder } from "./common/rings.ts";

const COLUMNS = ["xc", "yc", "radius", "xc_err", "yc_err", "radius_err", "fwhm"] as const;

/** List every ring of each image. */
export default defineTask("saltfpringfind", async (par, log) => {
  const section = par.section && parseSection(par.section.trim().replace(/^\[(.*)\]$/, "$1"), `section=${par.section}`);
  const files = expandTemplate(par.images);
  const regions = par.displayimage ? checkedOutputs(files.map(regionPath), par) : undefined;

  let titles = `#${COLUMNS.map((name) => name.padStart(10)).join(" ")}  file\n`;
  const images = await withRingFinder(par, log, files.length, (find) =>
    log.each(files, (file, index) => {
      const { frame, found } = withFrame(file, (frame) => {
        const backgroundSigma = section ? measureBackground(frame, section, log) : undefined;
        const found = find(file, frame, { ...ringOptions(par), backgroundSigma });
        return { frame: { path: frame.path, section: frame.section }, found };
      });
      for (const warning of found.warnings) log.warning(`${file}: ${warning}`);
      const rings = found.rings.map(({ xc, yc, radius, xcError, ycError, radiusError, fwhm }) => {
        return { xc, yc, radius, xc_err: xcError, yc_err: ycError, radius_err: radiusError, fwhm };
      });
      for (const ring of rings) {
        log.result(`${titles} ${COLUMNS.map((name) => ring[name].toFixed(4).padStart(10)).join(" ")}  ${file}`);
        titles = "";
      }
      if (regions) {
        writeText(regions[index], ringRegions(found.rings, frame.section));
        log.message(`To see the rings: ds9 "${frame.path}" -regions "${regions[index].path}"`);
      }
      return { file, rings };
    }),
  );
  return { images };
});

/** Log the statistics of a section, and return its standard deviation. */
function measureBackground(frame: RssFrame, section: readonly AxisRange[], log: TaskLog): number {
  const { mean, median, deviation } = sigmaClipped(sectionPixels(frame, section));
  if (!(deviation > 0))
    throw new SaltFormatError("the background section is blank or constant. Choose another section.");
  const [meanText, medianText, deviationText] = [mean, median, deviation].map((value) => value.toPrecision(6));
  log.message(`${frame.path}: background mean ${meanText}, median ${medianText}, deviation ${deviationText}`);
  return deviation;
}
