/** `TASK --help` */
import yargs from "yargs";
import { helpSummary } from "../runtime/help/help-page.ts";
import { helpSourceOf } from "../runtime/installation.ts";
import type { ParFile } from "../runtime/parameters/par-file.ts";
import { allowedValues } from "./prompt.ts";

export function usage({ task, parameters }: ParFile): Promise<string> {
  const positional = parameters
    .filter(({ hidden }) => !hidden)
    .map(({ name, optional }) => (optional ? `[${name}]` : name));
  const parser = yargs([])
    .locale("en")
    .help(false)
    .version(false)
    .usage(`${task} -- ${helpSummary(helpSourceOf(task))}\n\nUsage: ${task} ${positional.join(" ")} [name=value ...]`)
    .epilogue(
      "Write name=value or --name value, and flag+ or flag- for yes or no. A name may be cut short.\n" +
        `"ringline help ${task}" shows the whole page, and "ringline lpar ${task}" your saved values.`,
    )
    .wrap(Math.min(process.stdout.columns || 100, 100));
  for (const parameter of parameters) {
    const initial = parameter.default === "" ? "" : ` [${parameter.default}]`;
    parser.option(parameter.name, {
      group: "Parameters:",
      describe: parameter.prompt + allowedValues(parameter) + initial,
    });
  }
  return parser.getHelp();
}
