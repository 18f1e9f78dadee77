import { SaltError } from "../../src/errors.ts";
import { execute } from "../../src/runtime/execute.ts";
import { parFileOf } from "../../src/runtime/installation.ts";
import { parseArguments } from "../../src/runtime/parameters/arguments.ts";
import { resolveCall } from "../../src/runtime/parameters/resolve.ts";

/** Runs a command line in this process, with no log and nothing printed. Gives its result and its warnings. */
export async function runTask(name: string, ...words: string[]) {
  const parFile = parFileOf(name);
  const call = await resolveCall(parFile, { given: parseArguments(parFile, words) });
  const { default: definition } = await import(`../../tasks/${name}.ts`);
  const warnings: string[] = [];
  const emit = (event) => event.type === "warning" && warnings.push(event.text);
  const { result, failure } = await execute(definition, { call, emit, wantsResult: true });
  if (failure) throw new SaltError(failure);
  return { result, warnings };
}
