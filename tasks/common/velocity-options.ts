/** The parameters of saltfpevelocity. */
import { SaltParameterError } from "../../src/errors.ts";
import type { Scan } from "../../src/fabry-perot/scan/scan.ts";
import { surveyScan } from "../../src/fabry-perot/scan/scan-survey.ts";
import type { VelocityOptions } from "../../src/fabry-perot/scan/velocity-maps.ts";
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
  return surveyScan(scan, {
    restAngstrom: par.restwave,
    profile: par.profile,
    lorentzAngstrom: par.lorentz,
    snr: par.snr,
    box: par.box,
    range: [par.wmin ?? 0, par.wmax ?? Number.POSITIVE_INFINITY],
    region: par.rmax === undefined ? undefined : { x: par.xc ?? xc, y: par.yc ?? yc, radius: par.rmax },
  });
}
