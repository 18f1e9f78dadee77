/** The entry point of every executable: a task by name, or one of the verbs of `ringline`. */
import { taskNames } from "../runtime/installation.ts";
import { taskCommand } from "./task-command.ts";

export async function ringlineCommand(words: string[]): Promise<void> {
  const [first, ...rest] = words;
  if (taskNames().includes(first)) return taskCommand(first, rest);
  const { runVerb } = await import("./verbs.ts");
  await runVerb(words);
}
