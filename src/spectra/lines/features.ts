/** The parts of a spectrum that are split into components one at a time. */
import type { FoundLine } from "./find-lines.ts";

/** Ripples would otherwise chain into one feature. */
const MAX_LINES = 3;

export interface Feature extends FoundLine {
  readonly lineCount: number;
}

/** Strongest first. Emission that runs straight into absorption is one blend, in which each hides part of the other. */
export function featuresOf(lines: readonly FoundLine[]): Feature[] {
  const features: Feature[] = [];
  for (const [k, line] of lines.entries()) {
    const open = features.at(-1);
    if (!open || open.lineCount === MAX_LINES || !runsInto(lines[k - 1], line)) {
      features.push({ ...line, lineCount: 1 });
      continue;
    }
    const peak = Math.abs(line.peak) > Math.abs(open.peak) ? line.peak : open.peak;
    features[features.length - 1] = { first: open.first, last: line.last, peak, lineCount: open.lineCount + 1 };
  }
  return features.sort((a, b) => Math.abs(b.peak) - Math.abs(a.peak));
}

function runsInto(a: FoundLine, b: FoundLine): boolean {
  return a.peak > 0 !== b.peak > 0 && b.first - a.last <= 2 + Math.min(a.last - a.first, b.last - b.first) / 4;
}
