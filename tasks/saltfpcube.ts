import { SaltError, SaltParameterError } from "../src/errors.ts";
import { cubeRows, planesBetween } from "../src/fabry-perot/scan/cube.ts";
import { scanStep } from "../src/fabry-perot/scan/scan.ts";
import { hasDistortion, writeCube } from "../src/formats/fabry-perot/scan-products.ts";
import { defineTask } from "../src/runtime/task.ts";
import { openScan, rangeText } from "./common/scan.ts";

/** The default gap, in steps of the scan: one missing sample is bridged, and two are not. */
const GAP_STEPS = 2.5;

/** Resample a scan into a cube whose planes each hold one wavelength. */
export default defineTask("saltfpcube", async (par, log) => {
  if (par.dw === 0) throw new SaltParameterError("dw is 0. Give the step in Angstrom, or INDEF for the scan's own.");
  const { scan, output, header, sampled, plotter, pixel } = await openScan(par, log, { fewest: 2, variance: false });
  const { width, height, statedVariance } = scan;
  const step = scanStep(scan.frames);
  const planes = planesBetween([par.wmin ?? sampled[0], par.wmax ?? sampled[1]], par.dw ?? step);
  const options = { planes, maxGapAngstrom: par.maxgap ?? GAP_STEPS * step };
  if (hasDistortion(header))
    log.warning("A cube cannot hold the frames' SIP distortion, so it has only their linear WCS.");

  const rowAt = cubeRows(scan, options);
  let anyData = false;
  const row: typeof rowAt = (y) => {
    const made = rowAt(y);
    anyData ||= !made.values.every(Number.isNaN);
    if (y === height - 1 && !anyData) {
      throw new SaltError(
        `The cube would be all blank. The scan covers ${rangeText(sampled)} in steps of ${step.toPrecision(3)}; check wmin, wmax, dw and maxgap.`,
      );
    }
    log.progress(y + 1, height);
    return made;
  };
  writeCube(output, { width, height, planes, withVariance: statedVariance, row }, header);

  const [wmin, wmax] = [planes.first, planes.first + (planes.count - 1) * planes.step];
  const axis = `${rangeText([wmin, wmax])} (${par.frame}) in steps of ${planes.step.toPrecision(4)}`;
  log.summary(`${output.path}: ${width} x ${height} x ${planes.count} from ${scan.frames.length} frames, ${axis}`);
  if (plotter) {
    const { cubeFigure } = await import("../src/plot/fabry-perot/scan-figures.ts");
    await plotter.present(
      cubeFigure({ title: `Cube ${output.path}`, unit: header.string("BUNIT"), pixel }, scan, options),
    );
  }
  const shape = { width, height, planes: planes.count };
  return { outfile: output.path, frames: scan.frames.length, ...shape, wmin, wmax, dw: planes.step, frame: par.frame };
});
