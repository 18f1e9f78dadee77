/** `params=FILE.yaml`: one `name: value` for each parameter. */
import { FAILSAFE_SCHEMA, loadAll, YAMLException } from "js-yaml";
import { concerning, SaltParameterError } from "../../errors.ts";
import { readText } from "../../files/text.ts";
import type { Settings } from "./arguments.ts";
import { findParameter } from "./names.ts";
import type { ParFile } from "./par-file.ts";
import { parseValue, valueText } from "./values.ts";

export function readParamsFile(parFile: ParFile, path: string): Settings {
  // Text that was pasted from a web page has no-break spaces, which YAML does not take for blanks.
  const text = readText(path).replaceAll("\u00a0", " ");
  return concerning(path, () => {
    const settings: Settings = new Map();
    for (const [key, value] of Object.entries(parseMapping(text))) {
      const parameter = findParameter(parFile, key.trim());
      if (parameter.name === "params") throw new SaltParameterError("one parameter file cannot name another.");
      if (settings.has(parameter.name)) throw new SaltParameterError(`${parameter.name} is given twice.`);
      const typed = valueText(parameter, value === "~" || value === "null" ? null : value);
      parseValue(parameter, typed);
      settings.set(parameter.name, typed);
    }
    return settings;
  });
}

/** The failsafe schema keeps every scalar as text, so that it means what it would on the command line. */
function parseMapping(text: string): object {
  let documents: unknown[];
  try {
    documents = loadAll(text, { schema: FAILSAFE_SCHEMA }).filter(Boolean);
  } catch (error) {
    if (!(error instanceof YAMLException)) throw error;
    const place = error.mark ? `line ${error.mark.line + 1} (${text.split("\n")[error.mark.line]?.trim()}): ` : "";
    throw new SaltParameterError(
      `${place}${error.reason}. Indent with spaces, and quote a value that starts with @ or *.`,
    );
  }
  const [mapping = {}] = documents;
  if (documents.length > 1 || typeof mapping !== "object" || mapping === null || Array.isArray(mapping)) {
    throw new SaltParameterError('expected one "name: value" on each line.');
  }
  return mapping;
}
