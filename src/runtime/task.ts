import type { ResolvedParameters } from "./parameters.generated.ts";
import type { TaskLog } from "./task-log.ts";

export type TaskName = keyof ResolvedParameters;

/** A task's checked parameters. The type is generated from its .par. */
export type Par<Name extends TaskName> = ResolvedParameters[Name];

export interface Task<Name extends TaskName = TaskName, Result extends object = object> {
  readonly name: Name;
  run(par: Par<Name>, log: TaskLog): Result | Promise<Result>;
}

/** What `run` returns is the task's JSON document, and the value of its library function. */
export function defineTask<Name extends TaskName, Result extends object>(
  name: Name,
  run: Task<Name, Result>["run"],
): Task<Name, Result> {
  return { name, run };
}
