import { SaltIOError } from "../errors.ts";

const CAUSES: Record<string, string> = {
  EACCES: "permission denied. Check the permissions of the file and its folder",
  EDQUOT: "the disk quota is used up. Free some space and run again",
  EFBIG: "the file-size limit was reached. Raise it (ulimit -f) or use another disk",
  EISDIR: "it is a folder. Name a file",
  EMFILE: "too many files are open. Raise the limit (ulimit -n)",
  ENAMETOOLONG: "the name is too long",
  ENOSPC: "the disk is full. Free some space and run again",
  ENOTDIR: "part of the path is not a folder",
  EPERM: "the system does not permit it. Check who owns the file and its folder",
  EROFS: "the disk is read-only. Choose another folder",
  ERR_INVALID_ARG_VALUE: "the name is not a valid file name",
};

export function errorCode(error: unknown): string | undefined {
  return error instanceof Error && "code" in error ? String(error.code) : undefined;
}

/** Run file-system calls, and turn what the system refuses into a SaltIOError that names `path`. */
export function fileAccess<T>(verb: "read" | "write", path: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw accessFailure(verb, path, error);
  }
}

/** What `fileAccess` throws in place of `error`. */
export function accessFailure(verb: "read" | "write", path: string, error: unknown): unknown {
  const code = errorCode(error) ?? "";
  if (!(error instanceof Error) || !("syscall" in error || code in CAUSES)) return error;
  const missing = verb === "read" ? "no such file. Check the name" : "its folder does not exist. Create it first";
  const cause = code === "ENOENT" ? missing : (CAUSES[code] ?? error.message);
  return new SaltIOError(`Cannot ${verb} ${path}: ${cause}.`, { cause: error });
}
