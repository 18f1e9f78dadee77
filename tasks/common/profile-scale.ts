/** The wavelength scale of saltfpcalprofile: the coefficients given, then the frame's solution, then its etalon keywords. */
import { SaltFormatError } from "../../src/errors.ts";
import type { WavelengthScale } from "../../src/fabry-perot/calibration/ring-spectrum.ts";
import { axisWavelengthOfRing } from "../../src/fabry-perot/wavelength.ts";
import { axisWavelength } from "../../src/fabry-perot/wavelength-solution.ts";
import type { FrameDescription } from "../../src/formats/fabry-perot/rss-frame.ts";
import { etalonSetting, nominalCoefficients } from "../../src/formats/fabry-perot/rss-keywords.ts";
import { pixelGrid } from "../../src/formats/fabry-perot/rss-solution.ts";
import type { Par } from "../../src/runtime/task.ts";

/** SALT's B is under 0.5 Å a step, and so over 15 Å for the thousand steps that PySALT's version counted z in. */
const LARGEST_B = 5;

/** A ring whose wavelength is known sets the scale with F alone. */
export function wavelengthScale(
  { header, section }: FrameDescription,
  par: Par<"saltfpcalprofile">,
  ring: { readonly radius: number; readonly waveAngstrom: number | undefined },
): WavelengthScale {
  const nominal = nominalCoefficients(header);
  const { binning, size } = pixelGrid(header, section);
  const F = par.calf ?? header.number("FPF") ?? (binning && nominal.F && nominal.F / size);
  if (!F || F < 0) throw new SaltFormatError("F is unknown: it has neither FPF, nor ETnF with CCDSUM. Give calf.");
  if (ring.waveAngstrom)
    return { axisAngstrom: axisWavelengthOfRing(ring.waveAngstrom, ring.radius, F), focalLength: F };

  const zUnit = Math.abs(par.calb ?? 0) > LARGEST_B ? 1000 : 1;
  const term = (given: number | undefined, power: number, keyword: string): number | undefined =>
    given === undefined ? header.number(keyword) : given / zUnit ** power;
  const [A, B] = [term(par.cala, 0, "FPA") ?? nominal.A, term(par.calb, 1, "FPB") ?? nominal.B];
  const [C, D] = [term(par.calc, 2, "FPC") ?? 0, term(par.cald, 3, "FPD") ?? 0];
  const setting = etalonSetting(header);
  if ("fault" in setting || A === undefined || B === undefined) {
    const cause = "fault" in setting ? setting.fault : "its header lacks A or B";
    throw new SaltFormatError(`the ring's wavelength is unknown: ${cause}. Give waves.`);
  }
  const axisAngstrom = axisWavelength({ A, B, C, D, E: 0, F }, setting.z);
  if (axisAngstrom > 0) return { axisAngstrom, focalLength: F };
  throw new SaltFormatError(
    `the coefficients give a wavelength of ${axisAngstrom.toFixed(1)} Angstrom. Check them, or give waves.`,
  );
}
