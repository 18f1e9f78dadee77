/** The lines to mark on spectra. */
import { existsSync } from "node:fs";
import picomatch from "picomatch";
import { SaltParameterError } from "../../errors.ts";
import { expandHome } from "../../files/templates.ts";
import { LINES_MHZ } from "../../spectra/axes/line-table.ts";
import { frequencyOf, readLineFile, type SpectralLine } from "./line-file.ts";

/** Each item is `all`, a line or molecule of the table (with wildcards), a value that restfreq takes, or a file. */
export function catalogueLines(items: readonly string[]): SpectralLine[] {
  return items.flatMap((item) => {
    const known = tableLines(item.toLowerCase() === "all" ? "*" : item);
    if (known.length > 0) return known;
    const frequencyHz = frequencyOf(item);
    if (frequencyHz) return [{ name: item, frequencyHz }];
    if (existsSync(expandHome(item))) return readLineFile(expandHome(item));
    throw new SaltParameterError(
      `linecat=${item} is no known line or molecule, no frequency and no file. Try linecat=all, or a name such as CO.`,
    );
  });
}

function tableLines(pattern: string): SpectralLine[] {
  const matches = picomatch(pattern.replace(/[()+]/g, "\\$&"), { nocase: true });
  return Object.entries(LINES_MHZ)
    .filter(([name]) => matches(name) || matches(name.replace(/\(.*|\d{4}$/, "")))
    .map(([name, megahertz]) => ({ name, frequencyHz: 1e6 * megahertz }));
}
