/** One line fit as the fitter asks for it: a number of components, a mask of channels, and starts for any of them. */
import { SaltFitError } from "../errors.ts";
import type { ProfileName } from "../spectra/lines/component.ts";
import { type FittedLine, fitLines, type Guess, type LineFit, withStoredFit } from "../spectra/lines/fit-lines.ts";
import { type Row, usableData } from "../spectra/row.ts";
import { type ChannelMask, usedChannels } from "./masks.ts";

export interface Model {
  readonly profile: ProfileName;
  /** One for each component; undefined where the start is to be found. */
  readonly guesses: readonly (Guess | undefined)[];
  /** Whether errors allow for correlation between channels. If left out, they do for smoothed spectra. */
  readonly correlated?: boolean;
}

export interface Solution {
  /** The spectrum as it was when fitted. */
  readonly spectrum: Row;
  readonly profile: ProfileName;
  /** Its lines are in the order of the model's components. It has none if the spectrum has none. */
  readonly fit: LineFit;
}

export function solve(spectrum: Row, mask: ChannelMask | undefined, { guesses, ...options }: Model): Solution {
  const { profile } = options;
  const used = usedChannels(mask, spectrum.header);
  const data = usableData(spectrum).map((value, channel) => (used[channel] ? value : Number.NaN));
  const masked = { header: spectrum.header, data };
  const unaided = (): LineFit => {
    const fit = fitLines(masked, { ...options, plan: { kind: "list", counts: [guesses.length] } });
    return inOrder(
      fit,
      [...fit.lines].sort((a, b) => Math.abs(b.peak[0]) - Math.abs(a.peak[0])),
    );
  };
  if (!guesses.some(Boolean)) return { spectrum, profile, fit: unaided() };

  const starts = completed(guesses, guesses.every(Boolean) ? [] : unaided().lines);
  const fit = fitLines(masked, { ...options, plan: { kind: "guess", guesses: starts } });
  // A line keeps the very `fixed` array of its start.
  const lines = starts.flatMap(({ fixed }) => fit.lines.filter((line) => line.fixed === fixed));
  return { spectrum, profile, fit: inOrder(fit, lines) };
}

function inOrder(fit: LineFit, lines: readonly FittedLine[]): LineFit {
  return { ...fit, lines, model: (indices) => fit.model(indices?.map((at) => fit.lines.indexOf(lines[at]))) };
}

/**
 * A guess takes the place of the found line that it lies on, or else of the one with its number. The rest fill the
 * gaps.
 */
function completed(guesses: Model["guesses"], found: readonly FittedLine[]): Guess[] {
  const spare = new Set(found);
  for (const [number, guess] of guesses.entries()) {
    if (!guess) continue;
    const distance = ({ centre, fwhm }: FittedLine): number => Math.abs(centre[0] - guess.values[1]) / fwhm[0];
    const [nearest] = [...spare].filter((line) => distance(line) < 0.5).sort((a, b) => distance(a) - distance(b));
    if (!spare.delete(nearest)) spare.delete(found[number]);
  }
  const left = [...spare];
  return guesses.map((guess, number) => {
    if (guess) return guess;
    const line = left.shift();
    if (!line)
      throw new SaltFitError(`No start was found for component ${number}. Give one with set_gauss_parameters.`);
    return { values: [line.peak[0], line.centre[0], line.fwhm[0]], fixed: [false, false, false] };
  });
}

/** `target` with the fit added to those that it holds. The fit keeps the unit in which it was made. */
export function withSolution(target: Row, { spectrum, fit, profile }: Solution): Row {
  const { fits } = withStoredFit(
    { ...spectrum, header: { ...spectrum.header, fits: target.header.fits } },
    fit,
    profile,
  ).header;
  return { ...target, header: { ...target.header, fits } };
}

export function lessSolution(target: Row, { fit }: Solution): Row {
  const model = fit.model();
  return { ...target, data: target.data.map((value, channel) => value - model[channel]) };
}
