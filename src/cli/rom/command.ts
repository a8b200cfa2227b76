import type { Command } from "commander";
import { concatBytes, DiscwireError, type ErrorCode, swapBytePairs } from "../../../protocol/index.js";
import { examineRom, inProcessorOrder, isDoubled, MOST_ROM_BYTES } from "../../cdi/index.js";
import { safeFileName } from "../../core/index.js";
import { readSmallFile, writeOutputFile } from "../../core/index.node.js";
import { loadRules } from "../cdi/connection.js";
import { moduleLines, reportLines } from "../cdi/listings.js";
import type { Cli } from "../cli.js";

interface Flags {
  readonly json?: boolean;
  readonly force?: boolean;
  readonly rules?: string;
}

function noModules(file: string): DiscwireError {
  return new DiscwireError(
    "no-modules",
    `${file} holds no OS-9 module in either byte order, so it is not a CD-i ROM.`,
    {
      hint: "Unpack it first if it is a zip file.",
    },
  );
}

export function define(parent: Command, cli: Cli): void {
  const command = (name: string, summary: string): Command =>
    parent.command(name).description(summary).option("--json", "print the result as JSON");
  const writing = (name: string, summary: string): Command =>
    command(name, summary).option("-f, --force", "replace an existing file");
  const load = (file: string): Promise<Uint8Array> => readSmallFile(cli.path(file), MOST_ROM_BYTES, "a ROM");
  const save = async (file: string, bytes: Uint8Array, flags: Flags): Promise<void> => {
    await writeOutputFile(cli.path(file), bytes, flags);
    cli.report(flags, { file, size: bytes.length }, () => [`${file}: ${bytes.length} bytes`]);
  };

  command("info <file>", "identify a dump in either byte order, and check its modules")
    .option("--rules <file>", "identify it by these rules")
    .action(async (file: string, flags: Flags) => {
      const report = await examineRom(await load(file), { rules: await loadRules(cli, flags.rules) });
      if (report.modules.length === 0 && !report.known) throw noModules(file);
      const what = [report.model, report.board, report.kind === "other" ? "ROM" : `${report.kind} ROM`]
        .filter(Boolean)
        .join(", ");
      const order = report.swapped
        ? ["Its bytes are swapped, as an EPROM reader gives them; `discwire rom swap` turns them round."]
        : [];
      cli.report(flags, report, () => [
        report.file ? `${what} (${report.file})` : what,
        ...order,
        ...reportLines(report),
      ]);
      if (report.modules.some(({ crcOk }) => !crcOk)) cli.exitStatus = 1;
    });

  command("modules <file>", "list a dump's modules and check their CRCs").action(async (file: string, flags: Flags) => {
    const { modules, swapped } = inProcessorOrder(await load(file));
    if (modules.length === 0) throw noModules(file);
    cli.report(flags, { swapped, modules }, () => moduleLines(modules));
    if (modules.some(({ crcOk }) => !crcOk)) cli.exitStatus = 1;
  });

  writing("extract <file> <module> [out]", "take one module out of a dump").action(
    async (file: string, name: string, out: string | undefined, flags: Flags) => {
      const { bytes, modules } = inProcessorOrder(await load(file));
      const named = modules.filter((module) => module.name.toLowerCase() === name.toLowerCase());
      // Of several, this is the one that a player would use.
      const module = named.filter(({ crcOk }) => crcOk).sort((left, right) => right.revision - left.revision)[0];
      if (!module) {
        const [code, reason]: [ErrorCode, string] =
          named.length > 0
            ? ["module-crc", `"${name}" fails its CRC in`]
            : ["module-missing", `There is no module "${name}" in`];
        throw new DiscwireError(code, `${reason} ${file}.`, { hint: "`discwire rom modules` lists them." });
      }
      await save(
        out ?? `${safeFileName(module.name)}.mod`,
        bytes.subarray(module.address, module.address + module.size),
        flags,
      );
    },
  );

  writing("swap <file> <out>", "exchange the bytes of each word").action(
    async (file: string, out: string, flags: Flags) => {
      const bytes = await load(file);
      if (bytes.length % 2 !== 0)
        throw new DiscwireError(
          "rom-odd-size",
          `${file} has ${bytes.length} bytes, which is not a whole number of words.`,
        );
      await save(out, swapBytePairs(bytes), flags);
    },
  );

  writing("double <file> <out>", "write a 128 KiB cartridge ROM twice over, as MAME wants it").action(
    async (file: string, out: string, flags: Flags) => {
      const { bytes } = inProcessorOrder(await load(file));
      const chip = bytes.length === 0x40000 && isDoubled(bytes) ? bytes.subarray(0x20000) : bytes;
      if (chip.length !== 0x20000)
        throw new DiscwireError(
          "rom-not-cartridge",
          `${file} has ${bytes.length} bytes, and a cartridge ROM has 131072.`,
        );
      await save(out, concatBytes([chip, chip]), flags);
    },
  );
}
