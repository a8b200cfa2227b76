import { execFileSync, spawn } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

/** Among the arguments of {@link runOnDrive}, this stands for the drive's node. */
export const DEVICE = "<device>";

// The sizes of `struct request` and `struct reply` in sg-io.c.
const REQUEST_BYTES = 28;
const REPLY_BYTES = 52;

async function answer(transport, request) {
  const command = {
    cdb: new Uint8Array(request.subarray(12, 12 + request.readUInt32LE(0))),
    data: new Uint8Array(request.subarray(REQUEST_BYTES)),
    readLength: request.readUInt32LE(8),
  };
  const began = transport.clock.now();
  const result = await transport.execute(command).catch(() => undefined);
  const { status = 0, sense = [], data = new Uint8Array() } = result ?? {};
  const reply = Buffer.alloc(REPLY_BYTES);
  const fields = [Number(!result), status, sense.length, data.length, Math.round(transport.clock.now() - began)];
  for (const [index, value] of fields.entries()) reply.writeUInt32LE(value, index * 4);
  reply.set(sense, fields.length * 4);
  return Buffer.concat([reply, data]);
}

function serve(transport, channel) {
  let pending = Buffer.alloc(0);
  channel.on("error", () => {});
  // The program waits for each reply, so there is never more than one request.
  channel.on("data", async (chunk) => {
    pending = Buffer.concat([pending, chunk]);
    if (pending.length < REQUEST_BYTES || pending.length < REQUEST_BYTES + pending.readUInt32LE(4)) return;
    const request = pending;
    pending = Buffer.alloc(0);
    channel.write(await answer(transport, request));
  });
}

/** Runs an unmodified Linux program whose SG_IO calls go to `transport`. It needs `gcc` and `libc6-dev`. */
export async function runOnDrive(transport, program: string, args: string[], { cwd }: { cwd?: string } = {}) {
  const folder = mkdtempSync(join(tmpdir(), "discwire-sg-"));
  try {
    const [library, node] = [join(folder, "sg-io.so"), join(folder, "drive")];
    execFileSync("gcc", [
      "-shared",
      "-fPIC",
      "-Wall",
      "-Werror",
      "-o",
      library,
      fileURLToPath(new URL("sg-io.c", import.meta.url)),
    ]);
    writeFileSync(node, "");
    const child = spawn(
      program,
      args.map((argument) => argument.replace(DEVICE, node)),
      {
        cwd: cwd ?? folder,
        env: { ...process.env, LD_PRELOAD: library, SG_IO_FILE: node },
        stdio: ["ignore", "pipe", "pipe", "pipe"],
        timeout: 300_000,
      },
    );
    serve(transport, child.stdio[3]);
    const [out, err]: Buffer[][] = [[], []];
    child.stdout.on("data", (chunk) => out.push(chunk));
    child.stderr.on("data", (chunk) => err.push(chunk));
    const status = await new Promise((resolve, reject) => child.on("error", reject).on("close", resolve));
    const bytes = Buffer.concat(out);
    return { status, bytes, stdout: bytes.toString(), stderr: Buffer.concat(err).toString() };
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
