import { constants, symlinkSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { expect, test } from "vitest";
import { isDeviceName } from "../../../src/mmc/system/device-names.node.js";
import { openScsiTransport } from "../../../src/mmc/system/devices.node.js";
import { linuxDriveNames, openLinuxTransport } from "../../../src/mmc/system/linux.js";
import { failureOf } from "../../support/failure.js";
import { scratchFolder } from "../../support/files.js";
import { posixStandIn } from "./stand-ins.js";

const NODE = "/no/such/node";
const READ = { cdb: Uint8Array.of(0x28, 0, 0, 0, 0, 0, 0, 0, 4, 0), readLength: 8192 };

function answering({ status = 0, host = 0, driver = 0, residue = 0, sense = [], errno = undefined }) {
  const system = posixStandIn((_request, header, follow) => {
    follow(header, 16, header.getUint32(12, true)).fill(7);
    follow(header, 32, sense.length).set(sense);
    header.setUint8(64, status);
    header.setUint8(67, sense.length);
    header.setUint16(68, host, true);
    header.setUint16(70, driver, true);
    header.setInt32(72, residue, true);
    return errno;
  });
  return openLinuxTransport(NODE, system);
}

test.each([
  [0, 8192],
  [192, 8000],
  [9000, 0],
  [-4, 8192],
])("a residue of %i leaves %i bytes", async (residue, length) => {
  const { data } = await (await answering({ residue })).execute(READ);
  expect(data).toEqual(new Uint8Array(length).fill(7));
});

test.each([
  ["check condition", { status: 2, driver: 8 }],
  ["a host status beside it", { status: 2, host: 0x13 }],
  ["only the driver's sign of it", { driver: 8 }],
])("sense is passed on with %s", async (_name, fields) => {
  const result = await (await answering({ ...fields, sense: [0x70, 0, 3] })).execute(READ);
  expect([result.status, ...result.sense]).toEqual([2, 0x70, 0, 3]);
});

test("a busy bus is a busy drive", async () => {
  expect(await (await answering({ host: 2 })).execute(READ)).toMatchObject({ status: 8, data: { length: 0 } });
});

test.each([
  [{ host: 3 }, "drive-timeout"],
  [{ driver: 6 }, "drive-timeout"],
  [{ host: 1 }, "drive-gone"],
  [{ host: 7 }, "transport-failed"],
  [{ driver: 4 }, "transport-failed"],
  [{ errno: "ENODEV" }, "drive-gone"],
  [{ errno: "EINVAL" }, "transfer-too-large"],
  [{ errno: "ENOTTY" }, "not-a-drive"],
  [{ errno: "EPERM" }, "command-denied"],
  [{ errno: "EFAULT" }, "transport-failed"],
])("%j is %s, though the status is good", async (fields, code) => {
  expect((await failureOf((await answering(fields)).execute(READ))).code).toBe(code);
});

test("the node is opened for writing only when a command needs it", async () => {
  const system = posixStandIn((_request, header, follow, { flags }) =>
    follow(header, 24, 1)[0] === 0xbb && !(flags & constants.O_RDWR) ? "EPERM" : undefined,
  );
  const transport = await openLinuxTransport(NODE, system);
  await transport.execute(READ);
  expect(system.opened).toHaveLength(1);
  expect((await transport.execute({ cdb: Uint8Array.of(0xbb) })).status).toBe(0);
  await transport.close();
  await transport.close();
  expect([system.opened.length, system.closed]).toEqual([2, 2]);
  expect((await failureOf(transport.execute(READ))).code).toBe("drive-closed");
});

test("an adapter that sends nothing and hides it does not seem to repeat the last reply", async () => {
  let calls = 0;
  const system = posixStandIn((_request, header, follow) => void (calls++ === 0 && follow(header, 16, 8192).fill(7)));
  const transport = await openLinuxTransport(NODE, system);
  const [first, second] = [await transport.execute(READ), await transport.execute(READ)];
  expect([first.data[0], second.data[0]]).toEqual([7, 0]);
});

test.each([
  ["EACCES", "drive-denied"],
  ["ENOENT", "drive-not-found"],
  ["EBUSY", "drive-busy"],
])("%s on opening is %s, with advice", async (errno, code) => {
  const failure = await failureOf(
    openLinuxTransport(
      NODE,
      posixStandIn(() => {}, { refuseOpen: () => errno }),
    ),
  );
  expect(failure).toMatchObject({ code, hint: expect.any(String) });
});

test.each([
  ["an empty block", { cdb: new Uint8Array() }],
  ["a block of 17 bytes", { cdb: new Uint8Array(17) }],
  ["data both ways", { ...READ, data: Uint8Array.of(1) }],
  ["a transfer of a gibibyte", { ...READ, readLength: 2 ** 30 }],
])("%s is refused", async (_name, command) => {
  expect((await failureOf((await answering({})).execute(command))).code).toBe("bad-argument");
});

test.skipIf(process.platform === "win32")(
  "drives are in numeric order, after the one that cdrom links to",
  async () => {
    const folder = scratchFolder();
    for (const name of ["sr10", "sr2", "sr0", "sda", "sr1x"]) writeFileSync(join(folder, name), "");
    symlinkSync("sr2", join(folder, "cdrom"));
    expect((await linuxDriveNames(folder)).map((path) => basename(path))).toEqual(["sr2", "sr0", "sr10"]);
  },
);

test("a plain file is not opened as a drive", async () => {
  const path = join(scratchFolder(), "sr0");
  writeFileSync(path, "");
  expect(await isDeviceName(path)).toBe(false);
  expect((await failureOf(openScsiTransport(path))).code).toBe("not-a-drive");
});
