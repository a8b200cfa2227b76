import { execFile } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { promisify } from "node:util";
import { describe, expect, test } from "vitest";
import { buildDisc, simulatePlayer } from "../../../sim/testing/index.node.js";
import { convertDisc } from "../../../src/index.node.js";
import { discwire, spawnDiscwire } from "../../support/cli.js";
import { scratchFolder } from "../../support/files.js";
import { hasPrograms } from "../../support/peers.js";
import { expectSameBytes } from "../../support/player.js";

const TOKEN = "0123456789abcdef";

describe.runIf(hasPrograms("protoc", "grpc_python_plugin", "openssl"))(
  "a Python client made from our .proto files",
  () => {
    test("dumps the ROMs and reads sectors, over TLS with a token", async () => {
      const cwd = scratchFolder();
      const run = (program: string, ...args: string[]) =>
        promisify(execFile)(program, args, { cwd, env: { PATH: process.env.PATH, PYTHONPATH: cwd } });
      const plugin = "--plugin=protoc-gen-grpc=/usr/bin/grpc_python_plugin";
      await run(
        "protoc",
        `-I${resolve("protocol")}`,
        "--python_out=.",
        "--grpc_out=.",
        plugin,
        "bridge.proto",
        "health.proto",
        "recording.proto",
      );
      await run(
        "openssl",
        ..."req -x509 -newkey rsa:2048 -nodes -keyout key.pem -out cert.pem -subj /CN=localhost -addext subjectAltName=DNS:localhost,IP:127.0.0.1".split(
          " ",
        ),
      );
      writeFileSync(join(cwd, "token"), `${TOKEN}\r\n`);
      await convertDisc(buildDisc({ tracks: [{ type: "mode1", sectors: 700 }] }), join(cwd, "a.cue"));
      await using server = spawnDiscwire(
        "serve --listen 127.0.0.1:0 --player sim --disc sim:a.cue --token-file token --cert cert.pem --key key.pem".split(
          " ",
        ),
        { cwd },
      );
      const address = await server.firstLine();

      // Debian's packages are for Debian's own interpreter.
      const seen = JSON.parse(
        (await run("/usr/bin/python3", resolve("examples/python-client.py"), address, TOKEN)).stdout,
      );
      expect(seen).toMatchObject({
        deviceType: 5,
        health: 1,
        unsigned: ["UNAUTHENTICATED", "bridge-token"],
        blank: ["PERMISSION_DENIED", "bridge-read-only"],
      });
      expect(seen.progress).toBeGreaterThan(10);
      for (const [index, file] of ["cdi220b.rom", "vmpega.rom"].entries())
        expectSameBytes(readFileSync(join(cwd, file)), simulatePlayer().roms[index].bytes);
      expectSameBytes(readFileSync(join(cwd, "sectors.bin")), readFileSync(join(cwd, "a.bin")));

      const env = { DISCWIRE_BRIDGE_TOKEN: TOKEN, DISCWIRE_BRIDGE_CA: "cert.pem" };
      const ours = ["cdi", "info", "--port", `grpc:${address.replace("127.0.0.1", "localhost")}`];
      expect((await discwire(ours, { cwd, env })).stdout).toContain("Philips 220 F2");
      expect((await discwire(ours, { cwd, env: { DISCWIRE_BRIDGE_TOKEN: TOKEN } })).status).toBe(1);
    });
  },
);
