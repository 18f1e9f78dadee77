/**
 * How often an automatic mask gives the true baseline. Each spectrum is a random polynomial of the order that is
 * fitted, with unit noise and some lines. Usage: node SCRIPT [spectra of each kind]
 */
import { PolynomialBasis } from "../../src/numeric/polynomials.ts";
import { Random } from "../../src/numeric/random.ts";
import type { BaselineShape } from "../../src/spectra/baseline/fit-baseline.ts";
import { subtractBaselines } from "../../src/spectra/baseline/subtract-baselines.ts";
import { PROFILES } from "../../src/spectra/lines/component.ts";
import { rowsOf } from "../../src/spectra/rows.ts";
import { makeRow } from "../support/rows.ts";

const COUNT = Number(process.argv[2] ?? 100);
const FINDER = { threshold: 5, minChannels: 3, averageLimit: 4, boxFraction: 0.2, edge: [0, 0] } as const;
/** A result is right if the baseline under the lines is within this many times a channel's noise of the truth. */
const TOLERANCE = 1.5;

/** Peak, and centre and FWHM as shares of the band. */
const KINDS: Record<string, (between: (low: number, high: number) => number) => number[][]> = {
  "no line": () => [],
  weak: (between) => [[between(10, 30), between(0.15, 0.85), between(0.015, 0.03)]],
  strong: (between) => [[between(300, 3000), between(0.15, 0.85), between(0.015, 0.03)]],
  three: (between) => [0.25, 0.5, 0.75].map((at) => [between(20, 200), at + between(-0.05, 0.05), 0.015]),
  broad: (between) => [[between(20, 200), between(0.4, 0.6), between(0.06, 0.1)]],
  wide: (between) => [[between(10, 100), between(0.4, 0.6), between(0.1, 0.2)]],
  horns: (between) => {
    const [peak, centre, width] = [between(10, 100), between(0.4, 0.6), between(0.1, 0.2)];
    return [-2, -1, 0, 1, 2].map((k) => [peak * (0.6 + 0.1 * k * k), centre + (k * width) / 5, width / 4]);
  },
  wings: (between) => {
    const [peak, centre, width] = [between(20, 200), between(0.4, 0.6), between(0.1, 0.2)];
    return [
      [peak, centre, width / 5],
      [peak / 5, centre, width],
    ];
  },
};

const SHAPES: Record<string, BaselineShape> = {
  "order 1": { kind: "poly", order: 1 },
  "order 3": { kind: "poly", order: 3 },
  "order 5": { kind: "poly", order: 5 },
  "order 9": { kind: "poly", order: 9 },
  "order 12": { kind: "poly", order: 12 },
  "3 pieces": { kind: "cspline", pieces: 3 },
  "3 waves": { kind: "sinusoid", added: [[0, 3]], rejected: [] },
};

/** A spline's knots follow the mask, so its truth is one cubic. */
function randomBaseline(shape: BaselineShape, channels: number, draw: () => number): (channel: number) => number {
  if (shape.kind === "sinusoid") {
    const waves = [0, 1, 2, 3].map((k) => [(2 * Math.PI * k) / channels, draw(), draw()]);
    return (i) => waves.reduce((sum, [rate, a, b]) => sum + a * Math.sin(rate * i) + b * Math.cos(rate * i), 0);
  }
  const basis = new PolynomialBasis("legendre", shape.kind === "cspline" ? 3 : shape.order, 0, channels - 1);
  const coefficients = Array.from({ length: basis.termCount }, draw);
  return (i) => basis.evaluate(coefficients, i);
}

function outcome(kind: string, channels: number, shape: BaselineShape, height: number, seed: number): string {
  const random = new Random(seed);
  const lines = KINDS[kind]((low, high) => low + (high - low) * random.uniform());
  const baselineAt = randomBaseline(shape, channels, () => height * random.normal());
  const signal = Array.from({ length: channels }, (_, i) =>
    lines.reduce((sum, [peak, centre, fwhm]) => sum + peak * PROFILES.gauss.shape((i / channels - centre) / fwhm), 0),
  );
  const truth = signal.map((value) => value + random.normal());
  const row = makeRow(truth.map((value, i) => value + baselineAt(i)));
  let warned = false;
  const warn = () => {
    warned = true;
  };
  try {
    const { data } = subtractBaselines(rowsOf([row]), { shape, finder: FINDER }, { warn }).row(0);
    const counts = (i: number) => (lines.length > 0 ? signal[i] > 1 : Math.abs(i / channels - 0.5) < 0.4);
    const wrong = truth.some((value, i) => counts(i) && Math.abs(data[i] - value) > TOLERANCE);
    return wrong ? (warned ? "warned" : "silent") : warned ? "needless" : "right";
  } catch {
    return "warned";
  }
}

console.log(" channels    shape   height   wrong in silence / wrong with a warning / right with a warning");
console.log(
  " ".repeat(27) +
    Object.keys(KINDS)
      .map((kind) => kind.padStart(12))
      .join(""),
);
const totals = { right: 0, needless: 0, warned: 0, silent: 0 };
for (const channels of [256, 2048]) {
  for (const [name, shape] of Object.entries(SHAPES)) {
    for (const height of [1, 1e4]) {
      const cells = Object.keys(KINDS).map((kind) => {
        const found = Array.from({ length: COUNT }, (_, seed) => outcome(kind, channels, shape, height, seed + 1));
        for (const name of found) totals[name as keyof typeof totals]++;
        return ["silent", "warned", "needless"].map((name) => found.filter((one) => one === name).length).join("/");
      });
      console.log(
        [channels, name, height].map((value) => String(value).padStart(9)).join("") +
          cells.map((cell) => cell.padStart(12)).join(""),
      );
    }
  }
}
console.log(totals);
