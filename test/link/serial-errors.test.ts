import { statSync } from "node:fs";
import { expect, test } from "vitest";
import { explainPortError } from "../../src/link/serial-errors.node.js";
import { scratchFolder } from "../support/files.js";

test.each([
  ["Error: No such file or directory, cannot open /dev/ttyUSB9", "port-missing"],
  ["Opening COM9: File not found", "port-missing"],
  ["Error Resource temporarily unavailable Cannot lock port", "port-busy"],
  ["Opening COM3: Access denied", "port-busy"],
  ["Error: Permission denied, cannot open /dev/ttyUSB0", "port-denied"],
  ["Error: Inappropriate ioctl for device setting custom baud rate", "port-failed"],
])("%s is %s", async (words, code) => expect((await explainPortError("port", new Error(words))).code).toBe(code));

test.runIf(process.platform === "linux" && process.getgid?.() === 0)(
  "a refusal names the device's own group",
  async () => {
    const path = scratchFolder();
    expect(statSync(path).gid).toBe(0);
    expect((await explainPortError(path, new Error("Permission denied"))).hint).toContain('"root"');
  },
);
