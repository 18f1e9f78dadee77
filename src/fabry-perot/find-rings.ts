/** Find and measure every ring in a frame, with no first guess. doc/rings.md describes the stages. */
import { SaltFitError } from "../errors.ts";
import { blockSizeWithin } from "./blocks.ts";
import { candidateGeometries } from "./centre-search.ts";
import { type Field, surveyField } from "./field.ts";
import type { Frame } from "./frame.ts";
import type { Geometry } from "./geometry.ts";
import { findHumps, type Hump } from "./humps.ts";
import { measureRing } from "./measure-ring.ts";
import { radialProfile } from "./radial-profile.ts";
import { type Ring, type RingOptions, strongestRing } from "./ring.ts";
import { exclusionOf, faultOf } from "./ring-check.ts";
import { type RingFit, selectAndFit } from "./ring-fit.ts";
import type { Line } from "./ring-model.ts";
import { planRing } from "./ring-priors.ts";
import { type Sectors, sectorsOf } from "./ring-sectors.ts";

/** How many of the humps about one centre are tried before that centre is given up. */
const MOST_ANCHOR_TRIALS = 3;
/** Rings that are narrower than this many blocks are looked for again in smaller ones. */
const NARROW_BLOCKS = 3;

export interface FoundRings {
  /** By rising radius. */
  rings: Ring[];
  warnings: string[];
}

/** A hump that has been fitted and found to be a ring. */
interface Confirmed {
  fit: RingFit;
  line: Line;
  sectors: Sectors;
  anchored: boolean;
}

/** Something that is not among the results, and why, in words that follow "it". */
interface Rejected {
  radius: number;
  height: number;
  fault: string;
}

/** @throws SaltFitError, starting "No ring", when the frame has none or its strongest cannot be measured. */
export function findRings(frame: Frame, options: RingOptions): FoundRings {
  const field = surveyField(frame);
  let likeliest: Rejected | undefined;
  for (const geometry of candidateGeometries(field.blocks, { x: options.fixedXc, y: options.fixedYc })) {
    const humps = findHumps(radialProfile(field, geometry, field.blocks.size), field.darkLevel);
    for (const index of anchorCandidates(humps)) {
      const anchor = confirm(field, geometry, humps, index, false);
      if (!("fault" in anchor)) return report(field, withCompanions(field, anchor, humps, index), options);
      likeliest ??= anchor;
    }
  }
  const why = likeliest ? `the likeliest feature ${about(likeliest)}` : "no circle is brighter than its surroundings";
  throw new SaltFitError(`No ring: ${why}`);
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

function confirm(
  field: Field,
  geometry: Geometry,
  humps: readonly Hump[],
  index: number,
  anchored: boolean,
): Confirmed | Rejected {
  const hump = humps[index];
  const rejected = (fault: string): Rejected => ({ radius: Math.sqrt(hump.square), height: hump.height, fault });
  const fit = selectAndFit(field, planRing(field, geometry, humps, index, anchored));
  if (!fit) return rejected("cannot be fitted as a ring");
  const sectors = sectorsOf(fit);
  const fault = faultOf(field, fit, sectors, anchored);
  return fault ? rejected(fault) : { fit, line: fit.plan.model.line(fit.parameters), sectors, anchored };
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
  const humps = unchanged ? firstHumps : findHumps(radialProfile(field, line, size), field.darkLevel);
  const own = unchanged
    ? [anchorIndex]
    : [...humps.keys()].filter((index) => Math.abs(humps[index].square - line.square) < line.width / 2);
  const ringCount = (list: Hump[]): number => list.filter((hump) => !hump.cutOff).length;
  // Neighbours that the first profile missed were not in the anchor's model, so it is then fitted again.
  const keep = own.length === 0 || (own.length === 1 && ringCount(humps) === ringCount(firstHumps));
  const outcomes: (Confirmed | Rejected)[] = keep ? [anchor] : [];
  for (const [index, hump] of humps.entries()) {
    if (hump.cutOff || (keep && own.includes(index))) continue;
    const outcome = confirm(field, line, humps, index, !own.includes(index));
    if (!outcomes.some((other) => isSameRing(outcome, other))) outcomes.push(outcome);
  }
  return outcomes;
}

function isSameRing(a: Confirmed | Rejected, b: Confirmed | Rejected): boolean {
  return (
    "line" in a && "line" in b && Math.abs(a.line.square - b.line.square) < Math.min(a.line.width, b.line.width) / 3
  );
}

function report(field: Field, outcomes: readonly (Confirmed | Rejected)[], options: RingOptions): FoundRings {
  const rings: Ring[] = [];
  const warnings: string[] = [];
  const excluded: Rejected[] = [];
  const failed: Rejected[] = [];
  for (const outcome of outcomes) {
    const radius = "fault" in outcome ? outcome.radius : Math.sqrt(outcome.line.square);
    const height = "fault" in outcome ? outcome.height : outcome.sectors.peak;
    const exclusion = exclusionOf(field, radius, height, options);
    if (exclusion) excluded.push({ radius, height, fault: exclusion });
    else if ("fault" in outcome) warnings.push(`A feature ${about(outcome)}, and is not reported as a ring`);
    else {
      const result = measureRing(outcome.fit, outcome.sectors, outcome.anchored, options);
      if ("fault" in result) failed.push({ radius, height, fault: result.fault });
      else {
        rings.push(result.ring);
        warnings.push(...result.warnings.map((fault) => `The ring ${about({ radius: result.ring.radius, fault })}`));
      }
    }
  }
  rings.sort((a, b) => a.radius - b.radius);
  // Leaving out the strongest ring would let a weaker one be taken for the lamp's line.
  const all = [...rings, ...failed.map((failure) => ({ ...failure, peak: failure.height }))];
  const strongest = all.length > 0 ? strongestRing(all) : excluded[0];
  if (!strongest) throw new SaltFitError(`No ring: ${warnings.join("; ")}`);
  if ("fault" in strongest) throw new SaltFitError(`No ring could be measured: the one ${about(strongest)}`);
  return { rings, warnings: [...warnings, ...failed.map((failure) => `The ring ${about(failure)}; it is left out`)] };
}
