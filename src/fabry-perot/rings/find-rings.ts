/** Find and measure every ring in a frame, with no first guess. doc/rings.md describes the stages. */

import { SaltFitError } from "../../errors.ts";
import { withScratch } from "../../numeric/simd/machine.ts";
import type { Frame, Point } from "../frame.ts";
import { type Ring, type RingOptions, strongestRing } from "../ring.ts";
import { blockSizeWithin } from "./blocks.ts";
import { candidateGeometries } from "./centre-search.ts";
import { closeUp } from "./close-up.ts";
import { type Confirmed, confirmRing, type Rejected } from "./confirm-ring.ts";
import { type Field, surveyField } from "./field.ts";
import type { Geometry } from "./geometry.ts";
import { findHumps, type Hump } from "./humps.ts";
import { measureRing } from "./measure-ring.ts";
import { radialProfile } from "./radial-profile.ts";

/** How many of the humps about one centre are tried before that centre is given up. */
const MOST_ANCHOR_TRIALS = 3;
/** Rings that are narrower than this many blocks are looked for again in smaller ones. */
const NARROW_BLOCKS = 3;
/** About how many of the field's blocks a radial profile is made from. */
const PROFILE_SAMPLES = 36_000;

export interface FoundRings {
  /** By rising radius. */
  rings: Ring[];
  warnings: string[];
}

/** @throws SaltFitError, starting "No ring", when the frame has none or its strongest cannot be measured. */
export function findRings(frame: Frame, options: RingOptions): FoundRings {
  return withScratch((scratch) => ringsIn(surveyField(frame, scratch), options));
}

function ringsIn(field: Field, options: RingOptions): FoundRings {
  let likeliest: Rejected | undefined;
  for (const { geometry, humps } of leads(field, { x: options.fixedXc, y: options.fixedYc })) {
    for (const index of anchorCandidates(humps)) {
      const anchor = confirmRing(field, geometry, humps, index, false);
      if ("fault" in anchor && anchor.unmeasured)
        throw new SaltFitError(`No ring: the strongest feature ${about(anchor)}`);
      if (!("fault" in anchor)) return report(field, withCompanions(field, anchor, humps, index), options);
      likeliest ??= anchor;
    }
  }
  const why = likeliest ? `the likeliest feature ${about(likeliest)}` : "no circle is brighter than its surroundings";
  throw new SaltFitError(`No ring: ${why}`);
}

/** Likely centres with the humps about each, the best first. The last is from a close-up, where a small ring may be. */
function* leads(field: Field, hint: Partial<Point>): Generator<{ geometry: Geometry; humps: Hump[] }> {
  const humpsOf = (part: Field, geometry: Geometry): Hump[] =>
    findHumps(radialProfile(part, geometry, part.blocks.size, PROFILE_SAMPLES), part);
  for (const geometry of candidateGeometries(field.blocks, hint)) yield { geometry, humps: humpsOf(field, geometry) };
  const near = closeUp(field);
  const [geometry] = near ? candidateGeometries(near.field.blocks, {}) : [];
  if (!(near && geometry)) return;
  yield {
    geometry: { ...geometry, x: geometry.x + near.corner.x, y: geometry.y + near.corner.y },
    humps: humpsOf(near.field, geometry),
  };
}

function about({ radius, fault }: Pick<Rejected, "radius" | "fault">): string {
  return `at radius ${radius.toFixed(1)} ${fault}`;
}

/** The ring that is measured first guides the others. Inner rings are the most nearly whole, so they are preferred. */
function anchorCandidates(humps: readonly Hump[]): number[] {
  const indices = [...humps.keys()].filter((index) => !humps[index].cutOff);
  const highest = Math.max(...indices.map((index) => humps[index].height));
  const merit = (index: number): number => Math.min(humps[index].height, highest / 2);
  return indices.sort((a, b) => merit(b) - merit(a)).slice(0, MOST_ANCHOR_TRIALS);
}

/** The anchor, and the outcome for every other hump in the profile about its centre. */
function withCompanions(
  field: Field,
  anchor: Confirmed,
  firstHumps: Hump[],
  anchorIndex: number,
): (Confirmed | Rejected)[] {
  const { line } = anchor;
  const fwhmAtEdge = line.width / (2 * Math.max(field.radius, Math.sqrt(line.square)));
  const size = Math.min(field.blocks.size, blockSizeWithin(fwhmAtEdge / (NARROW_BLOCKS - 1)));
  const { origin } = anchor.fit.plan.model.units;
  const unchanged = size === field.blocks.size && Math.hypot(line.x - origin.x, line.y - origin.y) < size;
  const humps = unchanged
    ? firstHumps
    : findHumps(radialProfile(field, line, size, (PROFILE_SAMPLES * field.blocks.size) / size), field);
  const own = unchanged
    ? [anchorIndex]
    : [...humps.keys()].filter((index) => Math.abs(humps[index].square - line.square) < line.width / 2);
  const ringCount = (list: Hump[]): number => list.filter((hump) => !hump.cutOff).length;
  // Neighbours that the first profile missed were not in the anchor's model, so it is then fitted again.
  const keep = own.length === 0 || (own.length === 1 && ringCount(humps) === ringCount(firstHumps));
  const outcomes: (Confirmed | Rejected)[] = keep ? [anchor] : [];
  for (const [index, hump] of humps.entries()) {
    if (hump.cutOff || (keep && own.includes(index))) continue;
    const outcome = confirmRing(field, line, humps, index, !own.includes(index));
    if (!outcomes.some((other) => isSameRing(outcome, other))) outcomes.push(outcome);
  }
  // If none of those neighbours is a ring, they were noise, and it was they that spoilt the second fit.
  const spoilt = own.length === 1 && outcomes.every((outcome) => "fault" in outcome && !outcome.unmeasured);
  return spoilt ? [anchor] : outcomes;
}

function isSameRing(a: Confirmed | Rejected, b: Confirmed | Rejected): boolean {
  return (
    "line" in a && "line" in b && Math.abs(a.line.square - b.line.square) < Math.min(a.line.width, b.line.width) / 3
  );
}

function report(field: Field, outcomes: readonly (Confirmed | Rejected)[], options: RingOptions): FoundRings {
  const found: FoundRings = { rings: [], warnings: [] };
  const left: Rejected[] = [];
  for (const outcome of outcomes) {
    const radius = "fault" in outcome ? outcome.radius : Math.sqrt(outcome.line.square);
    const peak = "fault" in outcome ? outcome.peak : outcome.sectors.peak;
    const exclusion = exclusionOf(field, radius, peak, options);
    const result = exclusion ? { fault: exclusion } : "fault" in outcome ? outcome : measureRing(outcome, options);
    if ("ring" in result) {
      found.rings.push(result.ring);
      found.warnings.push(
        ...result.warnings.map((fault) => `The ring ${about({ radius: result.ring.radius, fault })}`),
      );
    } else {
      left.push({ radius, peak, ...result });
      if (!exclusion) found.warnings.push(`Left out: the feature ${about({ radius, ...result })}`);
    }
  }
  found.rings.sort((a, b) => a.radius - b.radius);
  // Were the strongest ring left out, a weaker one would be taken for the lamp's line.
  const real = [...found.rings, ...left.filter((rejected) => rejected.unmeasured)];
  const strongest = strongestRing<Ring | Rejected>(real.length > 0 ? real : left);
  if ("fault" in strongest) throw new SaltFitError(`No ring: the strongest feature ${about(strongest)}`);
  return found;
}

/** Why the user's limits leave a ring out; undefined when they do not. */
function exclusionOf(field: Field, radius: number, peak: number, options: RingOptions): string | undefined {
  const { thresholdSigma, minSizePixels, backgroundSigma = field.pixelNoise } = options;
  if (radius < minSizePixels) return `is smaller than minsize (${minSizePixels})`;
  const sigmas = (peak * Math.max(1, minSizePixels)) / backgroundSigma;
  return sigmas < thresholdSigma
    ? `stands only ${sigmas.toPrecision(3)} sigma high, under thresh (${thresholdSigma})`
    : undefined;
}
