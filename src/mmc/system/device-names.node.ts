import { stat } from "node:fs/promises";

/** The path that Windows opens a drive letter or a device by; undefined for any other name. */
export function windowsDevicePath(name: string): string | undefined {
  const device = /^([a-z]:)[\\/]?$/i.exec(name) ?? /^[\\/]{2}[.?][\\/]([^\\/]+)$/.exec(name);
  return device ? `\\\\.\\${device[1]}` : undefined;
}

/** Whether `name` is a device node, or on Windows a drive letter, rather than a file. It opens nothing. */
export async function isDeviceName(name: string): Promise<boolean> {
  if (process.platform === "win32") return windowsDevicePath(name) !== undefined;
  const stats = await stat(name).catch(() => undefined);
  return stats !== undefined && (stats.isBlockDevice() || stats.isCharacterDevice());
}
