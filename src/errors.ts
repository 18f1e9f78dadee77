/** An expected failure. Its message names the file or parameter, the cause and the remedy. */
export class SaltError extends Error {
  override name = "SaltError";
}

/** A file could not be found, read or written. */
export class SaltIOError extends SaltError {
  override name = "SaltIOError";
}

/** A fault that can be seen in the parameters alone. A task exits with status 2. */
export class SaltParameterError extends SaltError {
  override name = "SaltParameterError";
}

/** A file is damaged, or does not hold what the task needs. */
export class SaltFormatError extends SaltError {
  override name = "SaltFormatError";
}

/** A fit is singular, did not converge, or found nothing to fit. */
export class SaltFitError extends SaltError {
  override name = "SaltFitError";
}

/** Run `work`, and start the message of any SaltError from it with `subject` unless it names it already. */
export function concerning<T>(subject: string | (() => string), work: () => T): T {
  try {
    return work();
  } catch (error) {
    const name = typeof subject === "string" ? subject : subject();
    if (error instanceof SaltError && !error.message.includes(name)) error.message = `${name}: ${error.message}`;
    throw error;
  }
}
