/** Matching what was typed to a known name: whole or as a unique prefix, in any letter case. */
import { distance } from "fastest-levenshtein";
import { SaltParameterError } from "../../errors.ts";
import type { Parameter, ParFile } from "./par-file.ts";

const SYNONYMS = new Map([
  ["clobber", "overwrite"],
  ["overwrite", "clobber"],
]);

/** The names that `typed` could stand for: one if it is whole or a unique prefix. */
export function candidates(typed: string, names: readonly string[]): string[] {
  if (names.includes(typed)) return [typed];
  const lower = typed.toLowerCase();
  const whole = names.filter((name) => name.toLowerCase() === lower);
  return whole.length > 0 ? whole : names.filter((name) => name.toLowerCase().startsWith(lower));
}

/** The name that `typed` stands for. `noun` says what it names, as in "parameter of sdfit". */
export function matchName(typed: string, names: readonly string[], noun: string): string {
  const found = candidates(typed, names);
  if (found.length === 1) return found[0];
  if (found.length > 1) throw new SaltParameterError(`"${typed}" could be ${listed(found)}. Type more of it.`);
  throw new SaltParameterError(
    `"${typed}" is not a ${noun}. Did you mean ${nearest(typed.toLowerCase().slice(0, 100), names)}?`,
  );
}

export function findParameter({ task, parameters, omitted }: ParFile, typed: string): Parameter {
  const advice = omitted.get(typed.toLowerCase());
  if (advice) throw new SaltParameterError(`${task} has no parameter ${typed}. ${advice}`);
  const names = parameters.map(({ name }) => name);
  const [synonym] = candidates(typed, names).length > 0 ? [] : candidates(typed, [...SYNONYMS.keys()]);
  const meant = names.find((name) => name === SYNONYMS.get(synonym)) ?? typed;
  return parameters[names.indexOf(matchName(meant, names, `parameter of ${task}`))];
}

/** "a, b or c" */
export function listed(items: readonly string[]): string {
  return items.length < 2 ? items.join("") : `${items.slice(0, -1).join(", ")} or ${items.at(-1)}`;
}

/** Edit distance alone counts swapped letters twice, so the distance between the sorted letters is added. */
function nearest(typed: string, names: readonly string[]): string {
  const sorted = (word: string): string => [...word].sort().join("");
  const cost = (name: string): number => distance(typed, name) + distance(sorted(typed), sorted(name));
  return names.reduce((best, name) => (cost(name) < cost(best) ? name : best));
}
