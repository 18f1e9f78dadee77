/** The fitter: a scantable, a model, and the latest fit. */
import { concerning, SaltError, SaltFitError, SaltParameterError } from "../errors.ts";
import { fitListing } from "../formats/reports/summary-text.ts";
import { lineFitPanel } from "../plot/spectra/line-fit-panel.ts";
import type { Guess } from "../spectra/lines/fit-lines.ts";
import { type Row, rowLabel } from "../spectra/row.ts";
import { mapRows } from "../spectra/rows.ts";
import { type Call, callable, Kind } from "./calling/calls.ts";
import { choice, count, flag, index, integer, listOf, path, positive, real } from "./calling/checks.ts";
import { defaulted, optional, required } from "./calling/parameters.ts";
import { display, saved } from "./display.ts";
import { lessSolution, type Model, type Solution, solve, withSolution } from "./fitting.ts";
import { type ChannelMask, MASK } from "./masks.ts";
import { remarking } from "./rc.ts";
import { ALLAXES, changedAt, INSITU, settle } from "./scantable/changes.ts";
import { type Contents, type Operand, operand } from "./scantable/contents.ts";
import { type Scantable, scantableOf } from "./scantable/scantable.ts";

interface Fitting {
  scan?: Operand;
  mask?: ChannelMask;
  model?: Model;
  /** Undefined until a fit has succeeded, and again once one has failed. */
  latest?: Solution & { readonly place: number };
}

/** Each list has peak, centre and FWHM for one component after another. */
export interface FitParameters {
  readonly params: number[];
  readonly errors: number[];
  readonly fixed: boolean[];
  /** The same as a table. */
  readonly formatted: string;
}

const MAX_COMPONENTS = 100;
const fitters = new Kind<Fitting>("fitter");

function need<T>(value: T | undefined, step: string): T {
  if (value === undefined) throw new SaltError(`Call ${step} first.`);
  return value;
}

function checkComponent(component: number, total: number): void {
  if (component >= 0 && component < total) return;
  throw new SaltParameterError(`There is no component ${component}: the components are 0 to ${total - 1}.`);
}

function setGuesses(fitting: Fitting, first: number, guesses: readonly Guess[]): void {
  const model = need(fitting.model, "set_function");
  checkComponent(first + guesses.length - 1, model.guesses.length);
  for (const { values } of guesses) positive(values[2], "The FWHM");
  fitting.model = { ...model, guesses: model.guesses.toSpliced(first, guesses.length, ...guesses) };
}

/** The scantable's contents, with `change` made to the spectrum that was fitted. */
function applied(fitting: Fitting, change: (target: Row, solution: Solution) => Row, call: Call): Contents {
  const latest = need(fitting.latest, "fit");
  const { contents } = need(fitting.scan, "set_scan");
  const target = contents.spectra[latest.place];
  if (target?.data !== latest.spectrum.data || target.flags !== latest.spectrum.flags) {
    throw new SaltError("The spectrum has changed since it was fitted. Call fit again.");
  }
  return contents.after(call, contents.spectra.with(latest.place, change(target, latest)));
}

const methods = {
  /** Choose the scantable to fit, and the channels to use. Its cursor and unit count as they are at each `fit`. */
  set_scan: fitters.method("set_scan", [required("thescan", operand), MASK], (fitting, { thescan, mask }): void => {
    Object.assign(fitting, { scan: thescan, mask, latest: undefined });
  }),

  /**
   * Choose the profile and the number of components, as in `set_function({ gauss: 2 })`. Any starting values are
   * forgotten. `errors` is as in sdfit: auto, white, or correlated to allow for noise that channels share.
   */
  set_function: fitters.method(
    "set_function",
    [
      optional("gauss", count),
      optional("lorentz", count),
      defaulted("errors", choice(["auto", "white", "correlated"]), "auto"),
    ],
    (fitting, { gauss, lorentz, errors }): void => {
      const length = gauss ?? lorentz;
      if (!length || (gauss && lorentz))
        throw new SaltParameterError("Give either gauss or lorentz, as in { gauss: 2 }.");
      if (length > MAX_COMPONENTS) throw new SaltParameterError(`At most ${MAX_COMPONENTS} components can be fitted.`);
      const correlated = errors === "auto" ? undefined : errors === "correlated";
      fitting.model = { profile: gauss ? "gauss" : "lorentz", guesses: Array.from({ length }), correlated };
      fitting.latest = undefined;
    },
  ),

  /**
   * Give starting values in the present unit: peak, centre and FWHM of each component in turn, or of one `component`.
   * `fixed` has true or 1 for each value that is to be held.
   */
  set_parameters: fitters.method(
    "set_parameters",
    [required("params", listOf(real)), optional("fixed", listOf(flag)), optional("component", index)],
    (fitting, { params, fixed = params.map(() => false), component }): void => {
      const length = component === undefined ? need(fitting.model, "set_function").guesses.length : 1;
      if (params.length !== 3 * length || fixed.length !== params.length) {
        throw new SaltParameterError(
          `params, and fixed if given, need ${3 * length} values: a peak, centre and FWHM for each component.`,
        );
      }
      const guessAt = (_: unknown, at: number): Guess => ({
        values: params.slice(3 * at, 3 * at + 3),
        fixed: fixed.slice(3 * at, 3 * at + 3),
      });
      setGuesses(fitting, component ?? 0, Array.from({ length }, guessAt));
    },
  ),

  /** Give the starting values of one component, and say which of them to hold. The others are still found unaided. */
  set_gauss_parameters: fitters.method(
    "set_gauss_parameters",
    [
      required("peak", real),
      required("centre", real),
      required("fwhm", real),
      defaulted("peakfixed", flag, false),
      defaulted("centrefixed", flag, false),
      defaulted("fwhmfixed", flag, false),
      defaulted("component", index, 0),
    ],
    (fitting, { peak, centre, fwhm, peakfixed, centrefixed, fwhmfixed, component }): void =>
      setGuesses(fitting, component, [{ values: [peak, centre, fwhm], fixed: [peakfixed, centrefixed, fwhmfixed] }]),
  ),

  /** Fit a row at the cursor. Components that are found unaided are numbered from the strongest. */
  fit: fitters.method("fit", [defaulted("row", index, 0)], (fitting, { row }, { warn }): void => {
    fitting.latest = undefined;
    const { contents } = need(fitting.scan, "set_scan");
    const place = contents.placeIn(row);
    const solution = solve(contents.spectra[place], fitting.mask, need(fitting.model, "set_function"));
    if (solution.fit.lines.length === 0) {
      throw new SaltFitError(
        `Row ${row} has no significant line. Check the mask, or force a fit with set_gauss_parameters.`,
      );
    }
    for (const doubt of solution.fit.doubts) warn(doubt);
    fitting.latest = { ...solution, place };
  }),

  /**
   * The fitted values as `{ params, errors, fixed, formatted }`: peak, centre and FWHM of each component, or of one.
   */
  get_parameters: fitters.method(
    "get_parameters",
    [optional("component", index)],
    (fitting, { component }): FitParameters => {
      const latest = need(fitting.latest, "fit");
      if (component !== undefined) checkComponent(component, latest.fit.lines.length);
      const lines = latest.fit.lines.filter((_, at) => component === undefined || at === component);
      const bare = { ...latest.spectrum, header: { ...latest.spectrum.header, fits: [] } };
      const table = fitListing([withSolution(bare, { ...latest, fit: { ...latest.fit, lines } }).header]);
      const [params, errors] = [0, 1].map((at) =>
        lines.flatMap(({ peak, centre, fwhm }) => [peak[at], centre[at], fwhm[at]]),
      );
      return remarking(
        { params, errors, fixed: lines.flatMap(({ fixed }) => fixed), formatted: table.join("\n") },
        () => table,
      );
    },
  ),

  /** The sum of the squared residuals over the channels that were fitted. */
  get_chi2: fitters.method("get_chi2", [], (fitting) => {
    const { fit } = need(fitting.latest, "fit");
    return fit.rms ** 2 * fit.mask().filter(Boolean).length;
  }),

  /** Keep the fit with its spectrum, where `get_fit` finds it. The ASAP and SDFITS formats save it. */
  store_fit: fitters.method("store_fit", [], (fitting, _, call): void => {
    const contents = applied(fitting, withSolution, call);
    need(fitting.scan, "set_scan").holder.contents = contents;
  }),

  /** A new scantable in which the fit is subtracted from its spectrum. */
  commit: fitters.method(
    "commit",
    [],
    (fitting, _, call): Scantable => scantableOf(applied(fitting, lessSolution, call)),
  ),

  /** Fit every spectrum and subtract its fit, and return the scantable. Each fit is stored, for `get_fit`. */
  auto_fit: fitters.method("auto_fit", [INSITU, ALLAXES], (fitting, { insitu, allaxes }, call): Scantable => {
    const [{ table, contents }, model] = [need(fitting.scan, "set_scan"), need(fitting.model, "set_function")];
    const fitted = (spectrum: Row): Row => {
      const solution = concerning(rowLabel(spectrum.header), () => solve(spectrum, fitting.mask, model));
      for (const doubt of solution.fit.doubts) call.warn(doubt);
      return withSolution(lessSolution(spectrum, solution), solution);
    };
    const spectra = changedAt(contents, contents.places(allaxes), (rows) => mapRows(rows, fitted));
    return settle(table as Scantable, contents.after(call, spectra), insitu);
  }),

  /**
   * Plot the spectrum and its fit: in the browser from the shell, or to `filename`. `residual` adds the residual.
   * `components` lists those to draw, with -1 for their sum.
   */
  plot: fitters.method(
    "plot",
    [
      defaulted("residual", flag, false),
      defaulted("components", listOf(integer), [-1]),
      optional("filename", path),
      defaulted("overwrite", flag, false),
    ],
    (fitting, { residual, components, filename, overwrite }, { warn }): void => {
      const { spectrum, fit } = need(fitting.latest, "fit");
      const singles = components.filter((component) => component !== -1);
      for (const component of singles) checkComponent(component, fit.lines.length);
      const panels = [lineFitPanel(spectrum, fit, { residual, sum: components.includes(-1), components: singles })];
      if (filename) saved({ panels }, filename, overwrite, warn);
      else display(fitting, { panels });
    },
  ),
};

const otherSpellings = {
  /** Another spelling of `store_fit`. */
  storefit: methods.store_fit,
};

export type Fitter = typeof methods & typeof otherSpellings;

export const fitterMethods: Fitter = { ...methods, ...otherSpellings };

/** A tool that fits Gaussians or Lorentzians: call `set_scan`, `set_function`, `fit` and `get_parameters` in turn. */
export const fitter = callable("fitter", [], (): Fitter => fitters.create(fitterMethods, {}));
