/** A function's parameters as data, from which come its checks, its types and the usage line of its help. */
import { SaltParameterError } from "../../errors.ts";
import { namedArguments } from "../../numeric/saltfit/calling.ts";

/** Turns what a script gave into the value that the function uses, or refuses it. `given` exists only as a type. */
export interface Check<Given, Value = Given> {
  (value: unknown, name: string): Value;
  readonly given?: Given;
}

export interface Parameter<Name extends string = string, Given = unknown, Value = unknown, Other = string> {
  readonly name: Name;
  /** Other spellings of the name. */
  readonly others: readonly Other[];
  readonly check: Check<Given, Value>;
  /** The value if none is given. A required parameter has none. */
  readonly fallback?: () => Value;
}

export type OptionalParameter<Name extends string, Given, Value, Other = never> = Required<
  Parameter<Name, Given, Value, Other>
>;
export type Signature = readonly Parameter[];

type IsOptional = { readonly fallback: unknown };
type GivenFor<P extends Parameter> = Exclude<P["check"]["given"], undefined>;

/** What the function gets. */
export type Values<S extends Signature> = { readonly [P in S[number] as P["name"]]: ReturnType<P["check"]> };

/** The final object, which stands for Python's named arguments. */
export type Named<S extends Signature> = object & {
  readonly [P in Exclude<S[number], IsOptional> as P["name"]]: GivenFor<P>;
} & {
  readonly [P in Extract<S[number], IsOptional> as
    | P["name"]
    | Extract<P["others"][number], string>]?: GivenFor<P> | null;
};

/** Some of the parameters in their order, then any of the rest by name. `null` leaves one at its default. */
export type Arguments<S extends Signature, Before extends unknown[] = []> =
  | (S[number] extends IsOptional ? Before : never)
  | (S extends readonly [infer P extends Parameter, ...infer Rest extends Signature]
      ?
          | [...Before, named: Named<S>]
          | Arguments<Rest, [...Before, value: P extends IsOptional ? GivenFor<P> | null | undefined : GivenFor<P>]>
      : never);

export function required<const Name extends string, Given, Value>(
  name: Name,
  check: Check<Given, Value>,
): Parameter<Name, Given, Value, never> {
  return { name, others: [], check };
}

export function optional<const Name extends string, Given, Value, const Other extends string = never>(
  name: Name,
  check: Check<Given, Value>,
  ...others: Other[]
): OptionalParameter<Name, Given, Value | undefined, NoInfer<Other>> {
  return { name, others, check, fallback: () => undefined };
}

/** A default that is a function is looked up at each call. */
export function defaulted<const Name extends string, Given, Value, const Other extends string = never>(
  name: Name,
  check: Check<Given, Value>,
  value: NoInfer<Value> | (() => NoInfer<Value>),
  ...others: Other[]
): OptionalParameter<Name, Given, Value, NoInfer<Other>> {
  return { name, others, check, fallback: value instanceof Function ? value : () => value };
}

export function isNamed(value: unknown): value is Record<string, unknown> {
  if (typeof value !== "object" || value === null) return false;
  const prototype = Object.getPrototypeOf(value);
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}

export function resolveArguments<S extends Signature>(signature: S, given: readonly unknown[]): Values<S> {
  const last = given.at(-1);
  const [leading, named] = isNamed(last) ? [given.slice(0, -1), last] : [given, {}];
  if (signature.length === 0 && given.length > 0) throw new SaltParameterError("It takes no arguments.");
  const names = signature.map(({ name }) => name);
  const others = signature.flatMap((parameter) => parameter.others);
  const byPlace = namedArguments<Record<string, unknown>>([...leading, {}], names);
  if ("length" in named) throw new SaltParameterError(`length is not an option. The options are ${names.join(", ")}.`);
  const byName = namedArguments<Record<string, unknown>>([named], names, others);
  const entries = signature.map(({ name, others, check, fallback }) => {
    const found = [byPlace[name], ...[name, ...others].map((one) => byName[one])].filter((one) => one !== undefined);
    if (found.length > 1) throw new SaltParameterError(`${name} is given twice. Give it once.`);
    if (found.length > 0) return [name, check(found[0], name)];
    if (!fallback) throw new SaltParameterError(`${name} is missing. The arguments are ${names.join(", ")}.`);
    return [name, fallback()];
  });
  return Object.fromEntries(entries);
}
