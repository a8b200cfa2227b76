import { describe, expect, test } from "vitest";
import { Drive } from "../../../src/drive/drive.js";
import { windowsDevicePath } from "../../../src/mmc/system/device-names.node.js";
import { openWindowsTransport, windowsDriveNames } from "../../../src/mmc/system/windows.js";
import { failureOf } from "../../support/failure.js";
import { driveContract } from "../contract.js";
import { dataDrive } from "../fixtures.js";
import { windowsStandIn } from "./stand-ins.js";

const READ = { cdb: Uint8Array.of(0x28, 0, 0, 0, 0, 0, 0, 0, 4, 0), readLength: 8192 };

/** What the port driver does with the two requests, for an adapter that carries 32 KiB. */
function portDriver(drive, pointerBytes) {
  const [buffer, senseOffset, cdbAt, size] = pointerBytes === 8 ? [24, 32, 36, 56] : [20, 24, 28, 44];
  return async (code, block, follow) => {
    if (code === 0x2d1400) {
      block.setUint32(8, 32768, true);
      return 0;
    }
    const bytes = new Uint8Array(block.buffer, block.byteOffset, block.byteLength);
    const length = block.getUint32(12, true);
    if (code !== 0x4d014 || block.getUint16(0, true) !== size || length > 32768) return 87;
    const memory = follow(block, buffer, length);
    const transfer = [{ data: memory }, { readLength: length }, {}][bytes[8]];
    const { status, data, sense } = await drive.execute({ cdb: bytes.slice(cdbAt, cdbAt + bytes[6]), ...transfer });
    memory.set(data);
    bytes.set(sense, block.getUint32(senseOffset, true));
    bytes[2] = status;
    bytes[7] = sense.length;
    block.setUint32(12, data.length, true);
    return 0;
  };
}

describe.each([4, 8])("through pass-through with %i-byte pointers", (pointerBytes) => {
  test.each(Object.keys(driveContract))("%s", async (name) => {
    const { transport, iso } = await dataDrive();
    const system = windowsStandIn(portDriver(transport, pointerBytes), { pointerBytes });
    const windows = await openWindowsTransport("E:", system);
    expect(windows.maxTransferBytes).toBe(32768);
    await driveContract[name](await Drive.open(Object.assign(windows, { clock: transport.clock })), iso);
  });
});

test("a time-out is rounded up to seconds", async () => {
  const seen = [];
  const system = windowsStandIn((code, block) => (code === 0x4d014 && seen.push(block.getUint32(16, true)) ? 0 : 1));
  await (await openWindowsTransport("E:", system)).execute({ ...READ, timeoutMs: 1500 });
  expect(seen).toEqual([2]);
});

test.each([
  [5, "command-denied"],
  [21, "no-disc"],
  [87, "transfer-too-large"],
  [121, "drive-timeout"],
  [1167, "drive-gone"],
  [31, "transport-failed"],
])("error %i from a command is %s", async (error, code) => {
  const drive = new Drive(
    await openWindowsTransport(
      "E:",
      windowsStandIn(() => error),
    ),
  );
  expect((await failureOf(drive.run(READ))).code).toBe(code);
});

test.each([
  [5, /administrator/],
  [2, /no drive at E:/],
  [32, /in use/],
])("error %i on opening is explained", async (openError, message) => {
  expect(
    (
      await failureOf(
        openWindowsTransport(
          "E:",
          windowsStandIn(() => 0, { openError }),
        ),
      )
    ).message,
  ).toMatch(message);
});

test.each([
  ["E:", "\\\\.\\E:"],
  ["e:\\", "\\\\.\\e:"],
  ["\\\\.\\CdRom0", "\\\\.\\CdRom0"],
  ["E:\\disc.cue", undefined],
  ["\\\\?\\E:\\disc.cue", undefined],
])("%s names %s", (name, path) => expect(windowsDevicePath(name)).toBe(path));

test("only CD drives' letters are listed", async () => {
  expect(await windowsDriveNames(windowsStandIn(() => 0))).toEqual(["E:", "R:"]);
});
