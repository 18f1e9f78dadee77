/** Tab completion of verbs, tasks, parameter names and choices. The shell itself completes file names. */
import { parFileOf, taskNames } from "../runtime/installation.ts";
import { candidates } from "../runtime/parameters/names.ts";

export function completionScript(): string {
  return [
    '# Tab completion for ringline, in bash or zsh:  eval "$(ringline completion)"',
    'if [ -n "$ZSH_VERSION" ]; then autoload -U +X bashcompinit && bashcompinit; fi',
    `complete -o default -o nospace -C 'ringline complete' ringline ${taskNames().join(" ")}`,
  ].join("\n");
}

/** What could replace `fragment`, the end of `line` that the shell is completing. */
export function completions(line: string, fragment: string, verbs: readonly string[]): string[] {
  const words = line.trimStart().split(/\s+/);
  const word = words.pop() ?? "";
  const cut = word.endsWith(fragment) ? word.length - fragment.length : 0;
  return possibleWords([words[0]?.replace(/.*\//, ""), ...words.slice(1)], word, verbs)
    .filter((possible) => possible.toLowerCase().startsWith(word.toLowerCase()))
    .map((possible) => possible.slice(cut));
}

function possibleWords(before: string[], word: string, verbs: readonly string[]): string[] {
  const tasks = taskNames();
  const task = before.slice(0, 3).find((earlier) => tasks.includes(earlier));
  if (!task) return [...(before.length === 1 ? verbs : []), ...tasks].map((name) => `${name} `);
  const { parameters } = parFileOf(task);
  const names = parameters.map(({ name }) => name);
  if (word.startsWith("-")) return names.map((name) => `--${name} `);
  if (!word.includes("=")) return names.map((name) => `${name}=`);
  const [typed] = word.split("=");
  const parameter = parameters[names.indexOf(candidates(typed, names)[0])];
  const values = parameter?.kind === "boolean" ? ["yes", "no"] : (parameter?.choices ?? []);
  return values.map((value) => `${typed}=${value} `);
}
