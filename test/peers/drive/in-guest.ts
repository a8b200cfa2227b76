import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { chmodSync, chownSync, readdirSync, readFileSync } from "node:fs";
import { driveContract } from "../../mmc/contract.js";

// Everything here opens devices and changes their owners, so it may run only in the virtual machine.
const inGuest = () => assert.match(readFileSync("/sys/block/sr0/device/vendor", "utf8"), /QEMU/);

const USER = 1000;
const OPTICAL_GROUP = 24;
const built = (path) => import(/* @vite-ignore */ `/project/dist/${path}`);

async function discwire(...args) {
  const { runCli } = await built("src/cli/run.js");
  const { PassThrough } = await import("node:stream");
  const [stdout, stderr] = [new PassThrough({ highWaterMark: 2 ** 24 }), new PassThrough()];
  const status = await runCli(args, { stdout, stderr, env: {}, cwd: "/tmp", signal: new AbortController().signal });
  return { status, stdout: String(stdout.read() ?? ""), stderr: String(stderr.read() ?? "") };
}

async function succeeds(...args) {
  const { status, stdout, stderr } = await discwire(...args);
  assert.equal(status, 0, stderr);
  return stdout;
}

async function fails(pattern, ...args) {
  const { status, stderr } = await discwire(...args);
  assert.match(stderr, pattern);
  assert.equal(status, 1);
}

async function asUser(mode, group, job) {
  chownSync("/dev/sr0", 0, OPTICAL_GROUP);
  chmodSync("/dev/sr0", mode);
  process.setgroups([]);
  process.setegid(group);
  process.seteuid(USER);
  try {
    await job();
  } finally {
    process.seteuid(0);
    process.setegid(0);
  }
}

const genericNode = (target) => `/dev/${readdirSync(`/sys/bus/scsi/devices/0:0:${target}:0/scsi_generic`)[0]}`;

export const kernelChecks = {
  async "the drive is listed and is the default"() {
    const { drives } = JSON.parse(await succeeds("drive", "list", "--json"));
    assert.deepEqual(
      drives.map(({ name, holds }) => [name, holds]),
      [["/dev/sr0", ["disc", "data"]]],
    );
    assert.deepEqual(JSON.parse(await succeeds("drive", "list", "--json", "--holding", "audio")).drives, []);
    assert.match(await succeeds("drive", "info"), /QEMU CD-ROM/);
    const { findDrive } = await built("src/index.node.js");
    assert.equal(await findDrive({ holding: ["data"] }), "/dev/sr0");
    await assert.rejects(findDrive({ holding: ["audio"] }), { code: "drive-not-found" });
  },

  async "a node of any name is a drive, and so is the generic node"(iso) {
    execFileSync("/bin/mknod", ["/dev/odd.iso", "b", "11", "0"]);
    for (const node of ["/dev/odd.iso", genericNode(0)]) {
      assert.equal(JSON.parse(await succeeds("disc", "info", node, "--json")).leadOut, iso.length / 2048);
    }
  },

  async "other devices are not drives"() {
    await fails(/is not a CD drive: QEMU QEMU HARDDISK/, "drive", "info", genericNode(1));
    await fails(/is not a CD drive: it takes no SCSI commands/, "disc", "info", "/dev/zero");
  },

  async "files are extracted"() {
    await succeeds("disc", "extract", "/dev/sr0", "files");
    assert.ok(readFileSync("/tmp/files/noise.bin").equals(readFileSync("/job/files/noise.bin")));
  },

  async "the disc is dumped without READ CD"(iso) {
    await succeeds("disc", "dump", "/dev/sr0", "dump.cue");
    const bin = readFileSync("/tmp/dump.bin");
    const sectors = Array.from({ length: bin.length / 2352 }, (_, index) =>
      bin.subarray(index * 2352 + 16).subarray(0, 2048),
    );
    assert.ok(Buffer.concat(sectors).equals(iso));
  },

  async "a raw command of more than 64 KiB works"(iso) {
    await succeeds("drive", "raw", "/dev/sr0", "28 00 00000000 00 0040 00", "--read", "131072", "--out", "raw.bin");
    assert.ok(readFileSync("/tmp/raw.bin").equals(iso.subarray(0, 131072)));
  },

  "a user outside the group is told its name": () =>
    asUser(0o660, USER, () => fails(/no permission.*\n.*usermod -aG optical/, "drive", "info", "/dev/sr0")),

  "a reader can read, and is told that locking needs write access": () =>
    asUser(0o640, OPTICAL_GROUP, async () => {
      await succeeds("disc", "info", "/dev/sr0");
      await fails(/only with write access/, "drive", "lock", "/dev/sr0");
    }),

  "a member can lock, and is told what a vendor's command needs": () =>
    asUser(0o660, OPTICAL_GROUP, async () => {
      await succeeds("drive", "lock", "/dev/sr0");
      await succeeds("drive", "unlock", "/dev/sr0");
      await fails(/CAP_SYS_RAWIO/, "drive", "raw", "/dev/sr0", "d8 00 00 00 00 00 00 00 00 01 00 00", "--read", "2352");
    }),
};

/** Runs every check and prints a line for each. */
export async function main() {
  inGuest();
  const iso = readFileSync("/job/disc.iso");
  const { openDrive } = await built("src/index.node.js");
  const report = (name, job) =>
    job
      .then(
        () => "passed",
        (error) => error.stack,
      )
      .then((outcome) => console.log(`RESULT ${JSON.stringify([name, outcome])}`));
  for (const [name, check] of Object.entries(driveContract)) {
    await using drive = await openDrive("/dev/sr0");
    await report(name, check(drive, iso));
  }
  for (const [name, check] of Object.entries(kernelChecks)) await report(name, check(iso));
}
