import { SaltFitError, SaltParameterError } from "../src/errors.ts";
import { fillOutside } from "../src/fabry-perot/aperture.ts";
import { fitLineProfile } from "../src/fabry-perot/calibration/line-profile.ts";
import { guessesFor, radiiAround, ringSpectrum } from "../src/fabry-perot/calibration/ring-spectrum.ts";
import { type Ring, strongestRing } from "../src/fabry-perot/ring.ts";
import { findRings } from "../src/fabry-perot/rings/find-rings.ts";
import { expandTemplate } from "../src/files/templates.ts";
import { checkGrowingTable, saveGrowingTable } from "../src/formats/fabry-perot/growing-table.ts";
import {
  PROFILE_TABLE,
  PROFILE_TITLES,
  profileLine,
  profileRecord,
  profileSummary,
} from "../src/formats/fabry-perot/profile-table.ts";
import { type RssFrame, readFrame } from "../src/formats/fabry-perot/rss-frame.ts";
import { defineTask, type Par } from "../src/runtime/task.ts";
import { oneForEach, outputFile } from "./common/files.ts";
import { framePlot } from "./common/frame-plots.ts";
import { plotterOf } from "./common/plot.ts";
import { wavelengthScale } from "./common/profile-scale.ts";
import { usualRingOptions } from "./common/rings.ts";

/** Fit a Voigt profile, in wavelength, to one ring of each image. */
export default defineTask("saltfpcalprofile", async (par, log) => {
  checkGeometry(par);
  const files = expandTemplate(par.images);
  const waves = par.waves && oneForEach(files, "waves", par.waves);
  const table = outputFile(par.outfile, par);
  checkGrowingTable(table, PROFILE_TABLE);
  const plot = await framePlot(plotterOf(par, log, [par.outfile]), files.length);

  const measured = log.each(files, (file, index) => {
    const warn = (warning: string): void => log.warning(`${file}: ${warning}`);
    const frame = readFrame(file);
    const { ring, others } = chooseRing(frame, par, warn);
    const scale = wavelengthScale(frame, par, { radius: ring.radius, waveAngstrom: waves?.[index] });
    const radii = par.rfixed ? ([par.rlo, par.rhi] as const) : radiiAround(ring, scale, par.window);
    const spectrum = ringSpectrum(frame, ring, scale, radii);
    const profile = fitLineProfile(spectrum, guessesFor([ring, ...others], scale, radii));
    if (spectrum.saturatedPixels > 0)
      warn(`${spectrum.saturatedPixels} pixels are saturated, so the line may seem too wide.`);
    profile.warnings.forEach(warn);
    log.summary(`${file}: ring of radius ${ring.radius.toFixed(2)}\n${profileSummary(profile)}`);
    plot?.add(plot.panels.profilePanel(file, spectrum, profile, frame.header.string("BUNIT")));
    return { line: profileLine(profile, ring, file), record: { file, ...profileRecord(profile, ring) } };
  });
  saveGrowingTable(
    table,
    par.comment ?? "",
    PROFILE_TITLES,
    measured.map(({ line }) => line),
  );
  await plot?.present("Line profile");
  return { profiles: measured.map(({ record }) => record) };
});

function checkGeometry({ axc, ayc, arad, rxc, ryc, cenfixed, rlo, rhi, rfixed }: Par<"saltfpcalprofile">): void {
  const given = (...values: (number | undefined)[]): number => values.filter((value) => value !== undefined).length;
  const fault =
    (given(axc, ayc, arad) % 3 > 0 && "Give all of axc, ayc and arad, or none.") ||
    ((cenfixed || given(rxc, ryc) > 0) && given(rxc, ryc) < 2 && "The centre needs both rxc and ryc.") ||
    ((rfixed || rhi > 0) && rhi <= rlo && `rlo is ${rlo} and rhi ${rhi}. Give an rhi above rlo.`);
  if (fault) throw new SaltParameterError(fault);
}

/** Pixels outside a given aperture are blanked first. */
function chooseRing(
  frame: RssFrame,
  par: Par<"saltfpcalprofile">,
  warn: (warning: string) => void,
): { ring: Ring; others: Ring[] } {
  const { axc, ayc, arad, rxc, ryc, rlo, rhi } = par;
  if (axc !== undefined && ayc !== undefined && arad !== undefined) {
    fillOutside(frame.pixels, frame.width, { x: axc, y: ayc, radius: arad }, Number.NaN);
  }
  const options = par.cenfixed ? usualRingOptions(rxc, ryc) : usualRingOptions();
  const { rings, warnings } = findRings(frame, { ...options, maxIterations: par.itmax, convergence: par.conv });
  warnings.forEach(warn);
  const allowed = rings.filter(({ radius }) => radius >= rlo && (rhi === 0 || radius <= rhi));
  const listed = rings.map(({ radius }) => radius.toFixed(1)).join(", ");
  if (allowed.length === 0)
    throw new SaltFitError(`No ring lies between rlo and rhi. Its rings have the radii ${listed}.`);
  const ring = strongestRing(allowed);
  if (allowed.length > 1)
    warn(`took the ring of radius ${ring.radius.toFixed(1)}, of ${listed}. rlo and rhi choose another.`);
  const miss = Math.hypot(ring.xc - (rxc ?? ring.xc), ring.yc - (ryc ?? ring.yc));
  if (miss > ring.fwhm / 10)
    warn(`the ring's centre is ${miss.toFixed(1)} pixels from rxc, ryc. cenfixed=yes would hold it there.`);
  return { ring, others: rings.filter((other) => other !== ring) };
}
