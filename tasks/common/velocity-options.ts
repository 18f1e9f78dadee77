/** The parameters of saltfpevelocity, and what the scan itself must settle: the size of its noise, and its line's wings. */
import { SaltFitError, SaltParameterError } from "../../src/errors.ts";
import type { Scan } from "../../src/fabry-perot/scan/scan.ts";
import { measureVarianceScale, measureWings, type VelocityOptions } from "../../src/fabry-perot/scan/velocity-maps.ts";
import type { Par } from "../../src/runtime/task.ts";

export function checkVelocityParameters({ box, profile, lorentz, xc, yc, rmax }: Par<"saltfpevelocity">): void {
  const fault =
    (box % 2 === 0 && `box is ${box}, which has no middle pixel. Give an odd number.`) ||
    (profile === "gauss" &&
      lorentz !== undefined &&
      "A Gaussian has no lorentz. Leave it out, or give profile=voigt.") ||
    (rmax === undefined && (xc ?? yc) !== undefined && "xc and yc are the centre of the circle to fit. Give rmax too.");
  if (fault) throw new SaltParameterError(fault);
}

export function velocityOptions(par: Par<"saltfpevelocity">, scan: Scan): VelocityOptions {
  const { xc, yc } = scan.frames[0];
  const scaled = (options: VelocityOptions): VelocityOptions => ({
    ...options,
    varianceScale: measureVarianceScale(scan, options),
  });
  const options = scaled({
    restAngstrom: par.restwave,
    lorentzAngstrom: par.lorentz ?? 0,
    snr: par.snr,
    box: par.box,
    range: [par.wmin ?? 0, par.wmax ?? Number.POSITIVE_INFINITY],
    region: par.rmax === undefined ? undefined : { x: par.xc ?? xc, y: par.yc ?? yc, radius: par.rmax },
    varianceScale: 1,
  });
  if (par.profile === "gauss" || par.lorentz !== undefined) return options;
  const lorentzAngstrom = measureWings(scan, options);
  if (lorentzAngstrom === undefined && par.profile === "voigt") {
    throw new SaltFitError(
      "Too few pixels have a line bright enough to show its Lorentzian width. " +
        "Give lorentz, as saltfpcalprofile measures it on a ring, or use profile=gauss.",
    );
  }
  return lorentzAngstrom ? scaled({ ...options, lorentzAngstrom }) : options;
}
