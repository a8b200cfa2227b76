import { type Command, Option } from "commander";
import { decodeLatin1, hex, hexBytes } from "../../../protocol/index.js";
import {
  describeSense,
  formatSense,
  mmcCommandName,
  parseSense,
  ScsiStatus,
  SenseKey,
} from "../../../protocol/mmc/index.js";
import { createOutputFile, readSmallFile } from "../../core/index.node.js";
import { LARGEST_TRANSFER_BYTES, LONGEST_CDB_BYTES } from "../../mmc/index.js";
import { integerArgument } from "../arguments.js";
import { type Cli, usageError } from "../cli.js";
import { addExamples } from "../examples.js";
import { openCliDrive } from "./source.js";

interface RawOptions {
  readonly read?: number;
  readonly send?: string;
  readonly out?: string;
  readonly force?: boolean;
  readonly timeout: number;
  readonly json?: boolean;
}

const ROW_BYTES = 16;

function parseCommandBlock(words: readonly string[]): Uint8Array {
  const digits = words
    .flatMap((word) => word.split(/[\s,]+/).filter(Boolean))
    .map((word) => word.replace(/^0x/i, "").padStart(2, "0"));
  const bad = digits.find((word) => !/^([\da-f]{2})+$/i.test(word));
  if (bad !== undefined)
    throw usageError(`${bad} is not a run of hexadecimal bytes.`, "Write them as in 12 00 00 00 24 00.");
  const bytes = Uint8Array.from(digits.join("").match(/../g) ?? [], (pair) => Number.parseInt(pair, 16));
  if (bytes.length >= 1 && bytes.length <= LONGEST_CDB_BYTES) return bytes;
  throw usageError(`A command block has 1 to ${LONGEST_CDB_BYTES} bytes, not ${bytes.length}.`);
}

function hexRows(data: Uint8Array): string[] {
  return Array.from({ length: Math.ceil(data.length / ROW_BYTES) }, (_, index) => {
    const row = data.subarray(index * ROW_BYTES, (index + 1) * ROW_BYTES);
    const text = decodeLatin1(row).replace(/[^ -~]/g, ".");
    return `${hex(index * ROW_BYTES, 6)}  ${hexBytes(row, " ").padEnd(ROW_BYTES * 3)} ${text}`;
  });
}

async function sendRaw(cli: Cli, source: string, cdb: Uint8Array, options: RawOptions): Promise<void> {
  const out = options.out && cli.path(options.out);
  const sent = options.send
    ? await readSmallFile(cli.input(options.send), LARGEST_TRANSFER_BYTES, "a transfer")
    : undefined;
  await using drive = await openCliDrive(cli, source);
  const inputs = [...(cli.writing().inputs ?? []), ...(drive.transport.sourceFiles ?? [])];
  await using file = out
    ? await createOutputFile(out, { ...cli.writing(options), inputs, size: options.read })
    : undefined;
  // This takes any unit attention, which would otherwise be the answer to the user's command.
  await drive.state(cli.work);
  const command = { cdb, readLength: options.read, data: sent, timeoutMs: options.timeout * 1000 };
  const { status, data, sense: senseBytes } = await drive.execute(command, cli.work);
  const parsed = parseSense(senseBytes);
  const sense = parsed && { ...parsed, ...describeSense(parsed), bytes: hexBytes(senseBytes) };
  const good = status === ScsiStatus.good || sense?.key === SenseKey.recoveredError;
  if (file && good) {
    await file.append(data);
    await file.commit();
  }
  const name = mmcCommandName(cdb[0]!);
  cli.report(
    options,
    { command: name, status, sense, length: data.length, data: out ? undefined : hexBytes(data) },
    () => (out ? [] : hexRows(data)),
  );
  const reason = sense ? `${sense.reason} (${sense.keyName}, ${formatSense(sense)})` : `status 0x${hex(status, 2)}`;
  cli.note(good ? `${name} succeeded and gave ${data.length} bytes.` : `${name} failed: ${reason}.`);
  if (!good) cli.exitStatus = 1;
}

export function defineRaw(parent: Command, cli: Cli): void {
  addExamples(parent.command("raw"), "drive raw /dev/sr0 12 00 00 00 24 00 --read 36")
    .description("send any command block, once, and show the answer")
    .argument("<drive>", "a device, a drive letter or sim:IMAGE")
    .argument("<bytes...>", "the command block in hexadecimal")
    .option("--read <bytes>", "take up to this many bytes from the drive", integerArgument(0, LARGEST_TRANSFER_BYTES))
    .addOption(new Option("--send <file>", "send this file's bytes to the drive").conflicts(["read", "out"]))
    .option("--out <file>", "write the answer here instead of showing it")
    .option("-f, --force", "replace that file if it exists")
    .option("--timeout <seconds>", "how long the drive may take", integerArgument(1, 86_400), 60)
    .option("--json", "print JSON")
    .action((source: string, words: string[], options: RawOptions) =>
      sendRaw(cli, source, parseCommandBlock(words), options),
    );
}
