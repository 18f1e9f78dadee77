/** What the operators of the shell and its scripts do: the usual, except with scantables, masks and lists. */
import { mask_and, mask_not, mask_or } from "../../asap/masks.ts";
import { simple_math } from "../../asap/math.ts";
import { type Table, tables } from "../../asap/scantable/contents.ts";
import { SaltParameterError } from "../../errors.ts";

type Operator = (a: unknown, b: unknown) => unknown;

/** The global variable in which translated code finds OPERATORS. */
export const OPERATORS_NAME = "$operators";

export function isMask(value: unknown): value is boolean[] {
  return Array.isArray(value) && value.length > 0 && value.every((item) => typeof item === "boolean");
}

function isTerm(value: unknown): value is Table | number {
  return typeof value === "number" || tables.find(value) !== undefined;
}

function overloaded(sign: string, usual: (a: number, b: number) => number): Operator {
  return function operator(a, b): unknown {
    if (typeof a === "number" && typeof b === "number") return usual(a, b);
    if (isTerm(a) && isTerm(b)) return simple_math(a, b, sign);
    if (isMask(a) && isMask(b) && sign !== "+" && sign !== "-" && sign !== "/")
      return sign === "|" ? mask_or(a, b) : mask_and(a, b);
    if (Array.isArray(a) && Array.isArray(b) && sign === "+" && !(isMask(a) && isMask(b))) return [...a, ...b];
    if ([a, b].some(Array.isArray) && ![a, b].some((side) => typeof side === "string")) {
      throw new SaltParameterError(
        `${sign} cannot be used so on a list. Take one item, as in values[0], or use values.map. Masks have &, | and ~.`,
      );
    }
    try {
      return usual(a as number, b as number);
    } catch (error) {
      // Without these frames, it is seen to be the user's fault.
      if (error instanceof TypeError) Error.captureStackTrace(error, operator);
      throw error;
    }
  };
}

export const OPERATORS = {
  "+": overloaded("+", (a, b) => a + b),
  "-": overloaded("-", (a, b) => a - b),
  "*": overloaded("*", (a, b) => a * b),
  "/": overloaded("/", (a, b) => a / b),
  "&": overloaded("&", (a, b) => a & b),
  "|": overloaded("|", (a, b) => a | b),
  "~": (a: unknown): unknown => (isMask(a) ? mask_not(a) : ~(a as number)),

  /** These three get the left side, and the value of the whole as `isEnough` lets it be evaluated. */
  "&&": (a: unknown, b: unknown): unknown => (isMask(a) && isMask(b) ? mask_and(a, b) : b),
  or: (a: unknown, b: unknown): unknown => (isMask(a) && isMask(b) ? mask_or(a, b) : a || b),
  "||"(a: unknown, b: unknown): unknown {
    if (!(isMask(a) && isMask(b))) return a || b;
    throw new SaltParameterError("|| has two masks. For the channels of either write a | b, and for a default a ?? b.");
  },
  /** Whether the left side of an "or" decides it. */
  isEnough: (a: unknown): boolean => Boolean(a) && !isMask(a),
  held: undefined as unknown,
};
