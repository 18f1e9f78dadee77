/** A row's coverage as runs, such as `512*1 0.5 511*1`. It is text because dysh can index no further array column. */
import { damaged } from "../../fits/hdu.ts";
import { float32Text } from "../spectral-codes.ts";

const texts = new WeakMap<Float32Array, string>();

export function coverageText(coverage: Float32Array | undefined): string {
  if (!coverage) return "";
  const text = texts.get(coverage) ?? runsOf(coverage).join(" ");
  texts.set(coverage, text);
  return text;
}

export function parseCoverage(text: string, channels: number, path: string): Float32Array | undefined {
  if (text === "") return undefined;
  const coverage = new Float32Array(channels);
  let filled = 0;
  for (const run of text.split(" ")) {
    const [share, count = 1] = run.split("*").map(Number).reverse();
    if (Number.isNaN(share) || !Number.isInteger(count) || count < 1) throw damaged(path, "RL_COVERAGE cannot be read");
    coverage.fill(share, filled, filled + count);
    filled += count;
  }
  if (filled !== channels) throw damaged(path, `RL_COVERAGE has ${filled} channels where DATA has ${channels}`);
  return coverage;
}

function runsOf(values: Float32Array): string[] {
  const runs: string[] = [];
  for (let start = 0, end = 1; start < values.length; start = end++) {
    while (values[end] === values[start]) end++;
    runs.push((end - start > 1 ? `${end - start}*` : "") + float32Text(values[start] || 0));
  }
  return runs;
}
