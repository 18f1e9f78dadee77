import { SaltError } from "../src/errors.ts";
import { expandTemplate } from "../src/files/templates.ts";
import { type RunRecord, runLine, runRecord, scriptWriter, wholeRun } from "../src/runtime/audit/run-text.ts";
import { inOrderOfWork, selectRuns } from "../src/runtime/audit/select.ts";
import { taskNames } from "../src/runtime/installation.ts";
import { defineTask } from "../src/runtime/task.ts";

/** List, show or repeat the runs in a log. */
export default defineTask("saltlog", (par, log) => {
  const { task, status, since, file, id, trace } = par;
  if (!par.chdir && !par.commands) log.warning("chdir has no effect without commands=yes.");
  const script = { tasks: taskNames(), chdir: par.chdir, failures: Boolean(status ?? id) };
  const commandOf = par.commands ? scriptWriter(script) : undefined;
  const selected = selectRuns(expandTemplate(par.infile), { task, status, since, file, id, trace }, log);
  const runs: (RunRecord & { command?: string })[] = [];
  let count = 0;
  for (const run of par.commands ? inOrderOfWork(selected) : selected) {
    const command = commandOf?.(run);
    log.result(command ?? (id ? wholeRun(run) : runLine(run)));
    if (log.wantsResult) runs.push({ ...runRecord(run), command });
    count++;
  }
  if (count === 0 && id) throw new SaltError(`${par.infile} has no such run as ${id}. Leave out id to list the runs.`);
  if (count === 0) log.message(`No run in ${par.infile} matches.`);
  return { runs };
});
