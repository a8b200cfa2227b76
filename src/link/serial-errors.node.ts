import { readFile, stat } from "node:fs/promises";
import { DiscwireError, type ErrorCode, messageOf } from "../../protocol/index.js";

async function groupOf(path: string): Promise<string> {
  const [stats, groups] = await Promise.all([stat(path), readFile("/etc/group", "utf8")]).catch(() => []);
  const entry = groups?.split("\n").find((line) => line.split(":")[2] === String(stats?.gid));
  return entry?.split(":")[0] ?? "dialout";
}

/** `serialport` gives only the system's words for why a port did not open. */
export async function explainPortError(path: string, cause: unknown): Promise<DiscwireError> {
  const reason = messageOf(cause);
  const error = (code: ErrorCode, message: string, hint: string): DiscwireError =>
    new DiscwireError(code, message, { hint, cause, details: { path } });
  const listHint = "Plug the adapter in, and check its name with `listSerialPorts`.";
  if (/no such file|no such device|file not found/i.test(reason)) {
    return error("port-missing", `There is no serial port ${path}.`, listHint);
  }
  // Windows says "Access denied" of a port that another program holds.
  if (/busy|cannot lock|access denied/i.test(reason)) {
    const hint = "Close the terminal or other program that has it open. On Linux, ModemManager may be probing it.";
    return error("port-busy", `${path} is in use by another program.`, hint);
  }
  if (/permission denied|not permitted/i.test(reason)) {
    const group = await groupOf(path);
    const hint = `Join the group "${group}" (sudo usermod -aG ${group} $USER), then log in again.`;
    return error("port-denied", `You have no permission to open ${path}.`, hint);
  }
  return error(
    "port-failed",
    `${path} cannot be used as a serial port (${reason.replace(/^Error:? /, "")}).`,
    listHint,
  );
}
