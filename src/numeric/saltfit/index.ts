/** What `import ... from "ringline/saltfit"` gives: PySALT's fitting module. Every name here is a promise to scripts. */
export { curfit } from "./curfit.ts";
export type { CurFit, CurFitOptions } from "./curfit-types.ts";
export { fit, Parameter } from "./fit.ts";
export { type InterFit, type InterFitOptions, interfit } from "./interfit.ts";
export { poly, power } from "./poly.ts";
