/** The table of line profiles: two comment lines, then a row for each ring. */
import type { LineProfile } from "../../fabry-perot/calibration/line-profile.ts";
import type { Ring } from "../../fabry-perot/ring.ts";
import type { OutputFile } from "../../files/safe-write.ts";
import { checkGrowingTable, estimateTexts, fileCell, saveGrowingTable } from "./growing-table.ts";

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

interface ProfileRow {
  readonly file: string;
  readonly ring: Ring;
  readonly profile: LineProfile;
}

/** Refuse a file that `saveProfileTable` would spoil. */
export function checkProfileTable(output: OutputFile): void {
  const pattern = new RegExp(`^\\s*(#|$|((nan|[-+.\\de]+)\\s+){${TITLES.length}}\\S)`);
  checkGrowingTable(output, { name: "table of profiles", row: `${TITLES.length} numbers and a name`, pattern });
}

export function saveProfileTable(output: OutputFile, comment: string, rows: readonly ProfileRow[]): void {
  saveGrowingTable(output, comment, `#${aligned(TITLES)} file`, rows.map(profileLine));
}

export function profileRecord({
  file,
  ring: { xc, yc, radius },
  profile,
}: ProfileRow): Record<string, string | number> {
  const measures = Object.entries(MEASURES).flatMap(([name, key]) => [
    [name, profile[key][0]],
    [`${name}_err`, profile[key][1]],
  ]);
  return { file, ...Object.fromEntries(measures), xc, yc, radius };
}

function profileLine({ file, ring, profile }: ProfileRow): string {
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
