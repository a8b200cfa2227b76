import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { simulatePlayer } from "../../../sim/cdi/player.js";
import { buildPlayerRom } from "../../../sim/cdi/roms.js";
import { romFileOf } from "../../../src/cdi/rom-file.js";
import { arosRom } from "../../support/aros.js";
import { spawnDiscwire } from "../../support/cli.js";
import { scratchFolder } from "../../support/files.js";
import { hasPrograms } from "../../support/peers.js";
import { expectSameBytes, STUBS } from "../../support/player.js";

describe.runIf(hasPrograms("unzip", "dpkg-deb")).each(STUBS)(
  "cdi roms over a pseudo-terminal, with the %s stub",
  (stub) => {
    test.each([
      ["205", "none", false, ["cdi205a.rom"]],
      ["220", "vmpeg", true, ["cdi220b.rom", "vmpega.rom"]],
      ["490", "impeg", false, ["cdi490a.rom", "impega.rom"]],
      ["605", "vmpeg", false, ["cdi605a.rom", "rom000x.rom", "vmpega.rom"]],
      ["no-subset", "none", false, ["cdi000x.rom"]],
    ] as const)("a %s with cartridge %s (AROS: %s)", async (model, cartridge, withAros, files) => {
      const cwd = scratchFolder();
      const rom = withAros ? buildPlayerRom({ model, content: arosRom() }) : undefined;
      if (rom) writeFileSync(join(cwd, "aros.rom"), rom);
      const flags = ["--model", model, "--cartridge", cartridge, "--stub", stub, ...(rom ? ["--rom", "aros.rom"] : [])];
      await using server = spawnDiscwire(["sim", "player", "--pty", ...flags], { cwd });
      const result = await spawnDiscwire(
        ["cdi", "roms", "--port", await server.firstLine(), "--out", "out", "--json"],
        { cwd },
      ).finished;
      expect(result.status, result.stderr).toBe(0);
      expect(result.stderr).toContain(stub === "classic" ? "version 0.5.1" : "(Discwire)");
      expect(result.json().roms).toMatchObject(files.map((file) => ({ file, verified: true })));
      expect(readdirSync(join(cwd, "out")).sort()).toEqual(files);
      for (const [index, { bytes }] of simulatePlayer({ model, cartridge, rom }).roms.entries()) {
        expectSameBytes(readFileSync(join(cwd, "out", files[index])), romFileOf(bytes).bytes);
      }
    });
  },
);
