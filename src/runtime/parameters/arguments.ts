/** The words of a command line: positional values, `name=value`, `flag+`, `flag-` and `--name value`. */
import { SaltParameterError } from "../../errors.ts";
import { findParameter } from "./names.ts";
import type { ParFile } from "./par-file.ts";
import { isBoolean } from "./values.ts";

/** Values as typed, by their parameters' full names. */
export type Settings = Map<string, string>;

export function parseArguments(parFile: ParFile, words: readonly string[]): Settings {
  const named: Settings = new Map();
  const positional: string[] = [];
  const rest = [...words];
  for (let word = rest.shift(); word !== undefined; word = rest.shift()) {
    if (word === "--") {
      positional.push(...rest.splice(0));
      break;
    }
    const setting = takeSetting(parFile, word, rest);
    if (setting) named.set(...setting);
    else if (positional.push(word) > parFile.parameters.length) break;
  }
  return new Map([...placePositional(parFile, positional, named), ...named]);
}

/** The name and value that start at `word`, if it is no positional value. Takes what it needs from `rest`. */
function takeSetting(parFile: ParFile, word: string, rest: string[]): [string, string] | undefined {
  const assignment = /^(?:--)?([a-z_][\w-]*)=(.*)$/is.exec(word);
  if (assignment) return [findParameter(parFile, assignment[1].replaceAll("-", "_")).name, assignment[2]];
  if (rest[0] === "=" && rest.length > 1) return [findParameter(parFile, word).name, rest.splice(0, 2)[1]];

  const sign = /^([a-z_]\w*)([+-])$/i.exec(word);
  if (sign) return [switchName(parFile, sign[1]), sign[2] === "+" ? "yes" : "no"];
  if (word.startsWith("--no-")) return [switchName(parFile, word.slice("--no-".length)), "no"];
  if (/^-[a-z]/i.test(word)) throw new SaltParameterError(`${word} is not known. Write name=value or --name value.`);
  if (!word.startsWith("--")) return undefined;

  const { name, kind } = findParameter(parFile, word.slice(2).replaceAll("-", "_"));
  if (kind === "boolean" && !isBoolean(rest[0] ?? "")) return [name, "yes"];
  const value = rest.shift();
  if (value === undefined || value.startsWith("--")) throw new SaltParameterError(`--${name} needs a value after it.`);
  return [name, value];
}

function switchName(parFile: ParFile, typed: string): string {
  const { name, kind } = findParameter(parFile, typed);
  if (kind !== "boolean") throw new SaltParameterError(`${name} is not a yes-or-no switch. Write ${name}=VALUE.`);
  return name;
}

function placePositional({ task, parameters }: ParFile, values: string[], named: Settings): Settings {
  const slots = parameters.filter(({ hidden }) => !hidden).map(({ name }) => name);
  const wildcardAdvice = "If the shell expanded a wildcard, put it in quotes; join several files with commas.";
  if (values.length > slots.length) {
    throw new SaltParameterError(
      `${task} takes values by position only for ${slots.join(", ") || "no parameter"}, so "${values[slots.length]}" ` +
        `is one too many. Write other parameters as name=value. ${wildcardAdvice}`,
    );
  }
  const twice = slots.slice(0, values.length).findIndex((name) => named.has(name));
  if (twice >= 0) {
    throw new SaltParameterError(
      `${slots[twice]} is given by name and also by position, as "${values[twice]}". ${wildcardAdvice}`,
    );
  }
  return new Map(values.map((value, index) => [slots[index], value]));
}
