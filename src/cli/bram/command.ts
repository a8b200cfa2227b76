import { type Command, Option } from "commander";
import { SAVE_TARGETS } from "../../pce/index.js";
import { integerArgument } from "../arguments.js";
import type { Cli } from "../cli.js";
import { addExamples } from "../examples.js";
import { table } from "../format.js";
import { convert, format, merge } from "./create.js";
import { put, remove, repair } from "./edit.js";
import { check, get, list } from "./inspect.js";

const EXAMPLES: Readonly<Record<string, string>> = {
  ls: "game.sav",
  check: "saves/*.sav",
  get: 'game.sav "DRACULA X" rondo.entry',
  put: 'mister.sav backup.ram "DRACULA X"',
  rm: "game.sav YS NEUTOPIA",
  merge: "ys.sav rondo.srm --out all.sav",
  format: "game.srm --to retroarch",
  repair: "game.sav --dry-run",
  convert: "pcengine.bup game.srm --to retroarch",
};

const idOption = (): Option =>
  new Option("--id <id>", "choose the save with this id, as ls shows it").argParser(integerArgument(0, 0xffff));
const targetOption = (description: string): Option =>
  new Option("--to <target>", description).choices(Object.keys(SAVE_TARGETS));

function targetHelp(): string {
  const rows = Object.entries(SAVE_TARGETS).map(([name, { title, fileName }]) => [`  ${name}`, title, fileName]);
  return ["", "Targets, and the file name that each looks for:", ...table(rows)].join("\n");
}

export function define(bram: Command, cli: Cli): void {
  const reporting = (usage: string, description: string): Command => {
    const command = bram.command(usage).description(description).option("--json", "print the result as JSON");
    return addExamples(command, `bram ${command.name()} ${EXAMPLES[command.name()]}`);
  };
  const writing = (usage: string, description: string): Command =>
    reporting(usage, description).option("--no-backup", "keep no copy of a file that is changed");

  reporting("ls <file>", "list the saves in a file").action((file, options) => list(cli, file, options));
  reporting("check <files...>", "report damage, entry by entry").action((files, options) => check(cli, files, options));
  reporting("get <file> <name> [out]", "take one save out, to NAME.entry, OUT or - for standard output")
    .addOption(idOption())
    .option("--data", "write only the data, without its id, name and checksum")
    .option("--allow-damaged", "take it even if it fails its checksum")
    .option("-f, --force", "replace OUT if it is already there")
    .action((file, name, out, options) => get(cli, { file, name, out }, options));
  writing("put <file> <source> [name]", "put in one save: a file from get, or the save NAME of another save file")
    .addOption(idOption())
    .option("--data", "take SOURCE as bare data, and store it as NAME")
    .option("--allow-damaged", "take it even if it fails its checksum, which stays wrong")
    .option("-f, --force", "replace a save of the same name")
    .action((file, source, name, options) => put(cli, { file, source, name }, options));
  writing("rm <file> <names...>", "delete saves")
    .addOption(idOption())
    .action((file, names, options) => remove(cli, file, names, options));
  writing("merge <file> <others...>", "add the saves of other files to FILE, or write them all to --out")
    .option("-o, --out <file>", "write a new file and leave FILE alone")
    .addOption(targetOption("write --out for this emulator or device (default: the form of FILE)"))
    .addOption(
      new Option("--prefer <which>", "keep this one of two different saves with one name").choices(["first", "last"]),
    )
    .option("--allow-damaged", "carry over saves that fail their checksums")
    .option("-f, --force", "replace the file of --out if it is already there")
    .action((file, others, options) => merge(cli, file, others, options));
  writing("format <file>", "make an empty save file, or erase one")
    .addOption(targetOption("make the file for this emulator or device (default: its present form, or raw)"))
    .option("-f, --force", "erase a file that is not blank")
    .action((file, options) => format(cli, file, options));
  writing("repair <file>", "mend pointers and entry sizes")
    .option("--checksums", "also give damaged saves fresh checksums, so that games trust them")
    .option("--drop-broken", "cut out an entry whose size cannot be recovered")
    .option("--dry-run", "only say what would be done")
    .action((file, options) => repair(cli, file, options));
  writing("convert <file> <out>", "write the saves in the form that an emulator or device expects")
    .addOption(targetOption("write the file for this emulator or device").default("raw"))
    .option("-f, --force", "replace OUT if it is already there")
    .addHelpText("after", targetHelp)
    .action((file, out, options) => convert(cli, file, out, options));
}
