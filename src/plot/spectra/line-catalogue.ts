/** The lines to mark on spectra. */
import { existsSync } from "node:fs";
import picomatch from "picomatch";
import { SaltFormatError, SaltParameterError } from "../../errors.ts";
import { expandHome } from "../../files/templates.ts";
import { readText } from "../../files/text.ts";
import { excerpt } from "../../files/text-table-layout.ts";
import { LINES_MHZ } from "../../spectra/axes/line-table.ts";
import { parseRestFrequency } from "../../spectra/axes/rest-frequency.ts";

export interface SpectralLine {
  readonly name: string;
  readonly frequencyHz: number;
}

/** Each item is `all`, a line or molecule of the table (with wildcards), a value that restfreq takes, or a file. */
export function catalogueLines(items: readonly string[]): SpectralLine[] {
  return items.flatMap((item) => {
    const known = tableLines(item.toLowerCase() === "all" ? "*" : item);
    if (known.length > 0) return known;
    const frequencyHz = frequencyOf(item);
    if (frequencyHz) return [{ name: item, frequencyHz }];
    if (existsSync(expandHome(item))) return readLines(expandHome(item));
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

function frequencyOf(text: string): number | undefined {
  try {
    return parseRestFrequency(text);
  } catch (error) {
    if (error instanceof SaltParameterError) return undefined;
    throw error;
  }
}

/** Each line of the file has a name and then a frequency, in Hz or with its unit. */
function readLines(path: string): SpectralLine[] {
  return readText(path)
    .split(/\r\n?|\n/)
    .flatMap((line, index) => {
      const words = line.split(/[\s,;]+/).filter(Boolean);
      if (words.length === 0 || words[0].startsWith("#")) return [];
      const parts = words.slice(/^[a-z]?hz$/i.test(words[words.length - 1]) ? -2 : -1);
      const frequencyHz = /^[\d.]/.test(parts[0]) && frequencyOf(parts.join(""));
      const name = line.slice(0, line.lastIndexOf(parts[0])).trim().replace(/[,;]$/, "");
      if (frequencyHz && name) return [{ name, frequencyHz }];
      throw new SaltFormatError(
        `${path}, line ${index + 1}: "${excerpt(line)}" is not a name and then a frequency with its unit, ` +
          'as in "SiO v=1 86.243 GHz".',
      );
    });
}
