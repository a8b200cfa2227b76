import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, mkdtempSync, readdirSync, renameSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { fileURLToPath } from "node:url";

const SAMPLES = process.env.DISCWIRE_SAMPLES ?? fileURLToPath(new URL("../../../shared/samples", import.meta.url));

export function available(found: boolean, what: string) {
  if (!found && process.env.CI) throw new Error(`${what} is missing, and CI must not skip the tests that need it.`);
  return found;
}

/** For `describe.runIf`: whether these programs are on the PATH. In CI a missing one throws. */
export function hasPrograms(...names: string[]) {
  const folders = (process.env.PATH ?? "").split(delimiter);
  const onPath = (name: string) => folders.some((folder) => existsSync(join(folder, name)));
  return names.every((name) => available(onPath(name), name));
}

/** For `describe.runIf`: whether the sample files are there. In CI their absence throws. */
export const hasSamples = () => available(existsSync(SAMPLES), SAMPLES);

export const samplePath = (...parts: string[]) => join(SAMPLES, ...parts);

/** The folder that holds a Debian package's files, fetched and unpacked once without being installed. */
export function unpackedDebianPackage(name: string) {
  const cache = join(tmpdir(), "discwire-peers");
  const folder = join(cache, name);
  if (existsSync(folder)) return folder;
  mkdirSync(cache, { recursive: true });
  const work = mkdtempSync(join(cache, "fetch-"));
  try {
    execFileSync("apt-get", ["download", "-qq", name], { cwd: work, stdio: "pipe" });
    execFileSync("dpkg-deb", ["-x", readdirSync(work)[0], "files"], { cwd: work });
    if (!existsSync(folder)) renameSync(join(work, "files"), folder);
  } finally {
    rmSync(work, { recursive: true, force: true });
  }
  return folder;
}
