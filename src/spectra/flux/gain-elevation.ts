/** Correcting for the change of a dish's gain with elevation. */
import { SaltError } from "../../errors.ts";
import type { Interpolation } from "../../numeric/interpolation.ts";
import { PolynomialBasis } from "../../numeric/polynomials.ts";
import { tabulated } from "../../numeric/tabulated.ts";
import { frequencyAt } from "../axes/abscissa.ts";
import { type RowHeader, rowLabel } from "../row.ts";
import type { Rows, Warn } from "../rows.ts";
import { elevationOf } from "./elevation.ts";
import { scaleRows } from "./scale.ts";
import { findTelescope, TELESCOPES } from "./telescopes.ts";

/** Two or more points, by strictly rising elevation. */
export interface GainTable {
  readonly elevationsDeg: readonly number[];
  readonly factors: readonly number[];
}

export type GainCurve =
  /** That of each row's telescope. */
  | { readonly kind: "built-in" }
  /** In the elevation in degrees, lowest power first. */
  | { readonly kind: "polynomial"; readonly coefficients: readonly number[] }
  | { readonly kind: "table"; readonly table: GainTable; readonly method: Interpolation };

type GainAt = (elevationDeg: number, header: RowHeader) => number;

const REMEDY = "Give the curve as gainpoly or gainfile.";

/** Divide spectra and Tsys by the relative gain at each row's elevation. */
export function correctGain(rows: Rows, { curve, warn }: { readonly curve: GainCurve; readonly warn: Warn }): Rows {
  const gainAt = gainFunction(curve, warn);
  return scaleRows(rows, (header) => {
    const elevationDeg = elevationOf(header, "the gain curve", warn);
    const gain = gainAt(elevationDeg, header);
    if (!(gain > 0 && Number.isFinite(gain))) {
      throw new SaltError(
        `The gain curve gives ${gain.toPrecision(3)} at ${elevationDeg.toFixed(1)} degrees, the elevation of ` +
          `${rowLabel(header)}. Give a curve that is positive there (a polynomial is in degrees, lowest power first).`,
      );
    }
    return { factor: 1 / gain, fluxUnit: header.fluxUnit, scalesTsys: true };
  });
}

function gainFunction(curve: GainCurve, warn: Warn): GainAt {
  switch (curve.kind) {
    case "built-in":
      return (elevationDeg, header) => polynomialAt(builtInCoefficients(header, warn), elevationDeg);
    case "polynomial":
      return (elevationDeg) => polynomialAt(curve.coefficients, elevationDeg);
    case "table": {
      const { elevationsDeg, factors } = curve.table;
      const [lowest, highest] = [elevationsDeg[0], elevationsDeg[elevationsDeg.length - 1]];
      const gainAt = tabulated(elevationsDeg, factors, curve.method);
      return (elevationDeg) => {
        if (elevationDeg < lowest || elevationDeg > highest) {
          warn(`The gain table covers ${lowest} to ${highest} degrees. Spectra taken outside get its nearest factor.`);
        }
        return gainAt(elevationDeg);
      };
    }
  }
}

function polynomialAt(coefficients: readonly number[], x: number): number {
  return new PolynomialBasis("power", coefficients.length - 1).evaluate(coefficients, x);
}

function builtInCoefficients({ telescope, axis, ifNumber }: RowHeader, warn: Warn): readonly number[] {
  const curve = findTelescope(telescope)?.gainCurve;
  if (!curve) {
    const known = TELESCOPES.filter(({ gainCurve }) => gainCurve).map(({ names }) => names[0]);
    throw new SaltError(
      `Gain curves are built in for ${known.join(" and ")}, but not for ${telescope || "an unnamed telescope"}. ${REMEDY}`,
    );
  }
  const frequencyGhz = frequencyAt(axis, axis.channels / 2) / 1e9;
  if (!(frequencyGhz >= curve.bandGhz[0] && frequencyGhz <= curve.bandGhz[1])) {
    warn(
      `The gain curve of ${telescope} is for ${curve.bandGhz.join(" to ")} GHz, and is probably wrong for ` +
        `IF ${ifNumber} at ${frequencyGhz.toFixed(1)} GHz. ${REMEDY}`,
    );
  }
  return curve.coefficients;
}
