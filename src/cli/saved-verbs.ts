/** `lpar`, `dpar`, `pset` and `epar`: showing and changing a task's saved values. */
import { isatty } from "node:tty";
import { SaltParameterError } from "../errors.ts";
import { parseArguments } from "../runtime/parameters/arguments.ts";
import type { Parameter, ParFile } from "../runtime/parameters/par-file.ts";
import { readSaved, savedPath, writeSaved } from "../runtime/parameters/saved.ts";
import { parseValue } from "../runtime/parameters/values.ts";
import { allowedValues, isAcceptable, Questions } from "./prompt.ts";

/** IRAF's listing: hidden parameters in parentheses, `=` in column 15 and prompts from column 33. */
export function listParameters(parFile: ParFile): string {
  const saved = readSaved(parFile);
  const lines = parFile.parameters.map((parameter) => {
    const { name, hidden, prompt } = parameter;
    const value = shown(parameter, saved.get(name) ?? parameter.default);
    const left = hidden ? `${`(${name}`.padStart(13)} = ${value})` : `${name.padStart(13)} = ${value}`;
    return `${left.padEnd(31)} ${prompt}`;
  });
  return lines.join("\n");
}

export function dumpParameters(parFile: ParFile): string {
  const saved = readSaved(parFile);
  const lines = parFile.parameters.map(
    (parameter) =>
      `${parFile.task}.${parameter.name} = ${shown(parameter, saved.get(parameter.name) ?? parameter.default)}`,
  );
  return [...lines, "# EOF"].join("\n");
}

export function setParameters(parFile: ParFile, words: string[]): void {
  const given = parseArguments(parFile, words);
  if (given.size === 0)
    throw new SaltParameterError(`Say what to save, as in "ringline pset ${parFile.task} verbose=no".`);
  for (const parameter of parFile.parameters) parseValue(parameter, given.get(parameter.name) ?? "");
  writeSaved(parFile, new Map([...readSaved(parFile), ...given]));
}

export async function editParameters(parFile: ParFile): Promise<void> {
  const { task, parameters } = parFile;
  if (!isatty(0))
    throw new SaltParameterError(`epar needs a terminal. In a script use "ringline pset ${task} name=value".`);
  const settings = readSaved(parFile);
  const questions = new Questions();
  process.stderr.write(
    `TASK = ${task}\nReturn keeps a value, "" unsets it, ^ goes back, :q saves and leaves, :q! leaves.\n\n`,
  );
  for (let index = 0; index < parameters.length; ) {
    const parameter = parameters[index];
    const current = shown(parameter, settings.get(parameter.name) ?? parameter.default);
    const answer = await questions.ask(
      `${parameter.name}: ${parameter.prompt}${allowedValues(parameter)} [${current}]: `,
    );
    if (answer === ":q!") return;
    if (answer === undefined || /^:(q|wq?|x)$/.test(answer)) break;
    if (answer === "^") index = Math.max(0, index - 1);
    else if (answer === "") index++;
    else if (isAcceptable(parameter, answer)) {
      settings.set(parameter.name, answer);
      index++;
    }
  }
  writeSaved(parFile, settings);
  process.stderr.write(`Saved in ${savedPath(task)}\n`);
}

function shown({ kind }: Parameter, text: string): string {
  return kind === "boolean" || kind === "integer" || kind === "real" ? text : JSON.stringify(text);
}
