/** A user's list of lines: a name and then a frequency on each line, under any headings. */
import { SaltFormatError, SaltParameterError } from "../../errors.ts";
import { readText } from "../../files/text.ts";
import { excerpt } from "../../files/text-table-layout.ts";
import { parseRestFrequency } from "../../spectra/axes/rest-frequency.ts";

export interface SpectralLine {
  readonly name: string;
  readonly frequencyHz: number;
}

const MAX_LINE_LENGTH = 1000;
const UNIT = "[kmg]?hz";
const GAP = String.raw`[ \t,;|"']`;
const entryWith = (mark: string): RegExp =>
  new RegExp(String.raw`^(.*?${GAP})(\d*${mark}?\d+\.?(?:[ed][-+]?\d+)?)${GAP}*(${UNIT})?${GAP}*$`, "i");
const [WITH_POINT, WITH_EITHER] = [entryWith("\\."), entryWith("[.,]")];
/** Semicolons, tabs, bars or quotes part the cells, so a comma in a number is its decimal mark. */
const FREES_COMMA = /[;\t|"] *\d+,\d[^,]*$/;
/** `1420,4`, `1,420.4` and `1 420.4` may each be one number, or the end of a name and a number. */
const SPLIT_NUMBER = String.raw`\d+,(\d+(e[-+]?\d+)?|\d{3}\.\d*)|\d{1,3} \d{3}(\.\d*)?`;
const TWO_READINGS = new RegExp(`${GAP}(${SPLIT_NUMBER})${GAP}*(${UNIT})?${GAP}*$`, "i");
/** What is left of a cell such as `1.420,4` when its last digits are taken for the frequency. */
const CUT_NUMBER = /[;\t|"][\d.,\s]*\d[, ]$/;
const HEADING = /^\D*(freq|hz|line|name|catalog)\D*$|^\s*$|^sep=.$/i;
const HEADING_UNIT = new RegExp(String.raw`[([_/](${UNIT})\b`, "i");

/** A frequency has its own unit, or that of a heading such as `Frequency (MHz)`, or is in Hz. */
export function readLineFile(path: string): SpectralLine[] {
  const lines: SpectralLine[] = [];
  let unit = "Hz";
  for (const [index, whole] of readText(path).split("\n").entries()) {
    const text = whole.replace(/(^|\s)#.*/, "").replace(/(?<!\d)[^\S\t]|[^\S\t](?!\d)/g, " ");
    const isHeading = lines.length === 0 && text.length <= MAX_LINE_LENGTH && HEADING.test(text);
    if (isHeading) unit = HEADING_UNIT.exec(whole)?.[1] ?? unit;
    if (isHeading || /^[\s,;|"]*$/.test(text)) continue;
    const line = text.length > MAX_LINE_LENGTH ? undefined : entryOf(text, unit);
    if (!line) {
      throw new SaltFormatError(
        `${path}, line ${index + 1}: "${excerpt(whole)}" is not plainly a name and then a frequency with its unit. ` +
          'Write it like "SiO v=1 86.243 GHz", with a decimal point, or start it with #.',
      );
    }
    lines.push(line);
  }
  if (lines.length > 0) return lines;
  throw new SaltFormatError(`${path} lists no lines. Write one on each line, like "SiO v=1 86.243 GHz".`);
}

function entryOf(text: string, usualUnit: string): SpectralLine | undefined {
  const isCommaFree = FREES_COMMA.test(text);
  if (!isCommaFree && TWO_READINGS.test(text)) return undefined;
  const [, words = "", digits, unit = usualUnit] = (isCommaFree ? WITH_EITHER : WITH_POINT).exec(text) ?? [];
  const name = words.replace(/^[\s,;|"']+|[\s,;|"']+$/g, "");
  const frequencyHz = name && !CUT_NUMBER.test(words) && frequencyOf(digits.replace(",", ".") + unit);
  return frequencyHz ? { name, frequencyHz } : undefined;
}

/** Undefined for what `restfreq` would refuse. */
export function frequencyOf(text: string): number | undefined {
  try {
    return parseRestFrequency(text);
  } catch (error) {
    if (error instanceof SaltParameterError) return undefined;
    throw error;
  }
}
