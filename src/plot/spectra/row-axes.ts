/** The axes of a plot of one spectrum. */
import { abscissaOf } from "../../spectra/axes/abscissa.ts";
import type { RowHeader } from "../../spectra/row.ts";
import type { Axis } from "../figure.ts";

const QUANTITIES: Record<string, string> = { K: "Temperature", Jy: "Flux density" };

/** Its label names the quantity, the frame and the doppler. */
export function spectralAxis(header: RowHeader): Axis {
  const { label, unit } = abscissaOf(header);
  return unit === "channel" ? { label } : { label: label.replace(` (${unit})`, ""), unit };
}

/** The value of x at each channel. */
export function spectralValues(header: RowHeader): Float64Array {
  const abscissa = abscissaOf(header);
  return new Float64Array(header.axis.channels).map((_, channel) => abscissa.at(channel));
}

export function fluxAxis({ fluxUnit, polarisation }: RowHeader): Axis {
  if (polarisation === "Pangle") return { label: "Position angle", unit: "deg" };
  return { label: Object.hasOwn(QUANTITIES, fluxUnit) ? QUANTITIES[fluxUnit] : "Intensity", unit: fluxUnit };
}
