/** The table of line profiles: two comment lines, then a row for each ring. */
import type { LineProfile } from "../../fabry-perot/calibration/line-profile.ts";
import type { Ring } from "../../fabry-perot/ring.ts";
import { estimateTexts, fileCell, type TableKind } from "./growing-table.ts";

/** The names of the columns and JSON keys. Each has a twin that ends in `_err`. */
const MEASURES = {
  wave: "centre",
  fwhm: "fwhm",
  gauss_fwhm: "gaussFwhm",
  lorentz_fwhm: "lorentzFwhm",
  resolution: "resolvingPower",
  peak: "peak",
  continuum: "continuum",
  flux: "flux",
  asymmetry: "asymmetry",
  shift: "shift",
} as const;
const PLACE = ["xc", "yc", "radius"] as const;
const TITLES = [...Object.keys(MEASURES).flatMap((name) => [name, `${name}_err`]), ...PLACE];

export const PROFILE_TITLES = `#${aligned(TITLES)} file`;
export const PROFILE_TABLE: TableKind = {
  name: "table of profiles",
  row: `${TITLES.length} numbers and a name`,
  pattern: new RegExp(`^\\s*(#|$|((nan|[-+.\\de]+)\\s+){${TITLES.length}}\\S)`),
};

export function profileRecord(profile: LineProfile, { xc, yc, radius }: Ring): Record<string, number> {
  const measures = Object.entries(MEASURES).flatMap(([name, key]) => [
    [name, profile[key][0]],
    [`${name}_err`, profile[key][1]],
  ]);
  return { ...Object.fromEntries(measures), xc, yc, radius };
}

export function profileLine(profile: LineProfile, ring: Ring, file: string): string {
  const measures = Object.values(MEASURES).flatMap((key) => estimateTexts(...profile[key]));
  return ` ${aligned([...measures, ...PLACE.map((key) => ring[key].toFixed(4))])} ${fileCell(file)}`;
}

/** The same measures, a line each, to be read on a terminal. */
export function profileSummary(profile: LineProfile): string {
  const lines = Object.entries(MEASURES).map(([name, key]) => {
    const [value, error] = estimateTexts(...profile[key]);
    return `  ${name.padEnd(13)}${value.padStart(12)} ${error === "nan" ? "held" : `+- ${error}`}`;
  });
  return lines.join("\n");
}

function aligned(cells: readonly string[]): string {
  return cells.map((cell, column) => cell.padStart(Math.max(10, TITLES[column].length))).join(" ");
}
