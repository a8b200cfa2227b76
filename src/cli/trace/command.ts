import type { Command } from "commander";
import { hexBytes } from "../../../protocol/index.js";
import { printable } from "../../core/index.js";
import { type DecodedEvent, decodeEvents } from "../../recording/index.js";
import { RecordingReader, stripRecording } from "../../recording/index.node.js";
import { type Cli, safeJson } from "../cli.js";

interface Flags {
  readonly json?: boolean;
  readonly data?: boolean;
  readonly strip?: string;
  readonly force?: boolean;
}

interface Row {
  readonly atMs: number;
  readonly direction: "sent" | "received" | "command" | "note";
  readonly label: string;
  readonly cdb?: string;
  /** The length of the data, whatever part of it is shown. */
  readonly size: number;
  readonly data: string;
}

const BRIEF_BYTES = 12;
const FLUSH_CHARACTERS = 32_768;
const MARKS = { sent: ">", received: "<", command: ">", note: " " } as const;

function rowOf({ event, label }: DecodedEvent, whole: boolean | undefined): Row {
  const { atMs, sent, received, command, omittedBytes = 0 } = event;
  const bytes = sent ?? received ?? (command?.dataOut.length ? command.dataOut : command?.dataIn) ?? new Uint8Array(0);
  const direction = sent ? "sent" : received ? "received" : command ? "command" : "note";
  const data = hexBytes(whole ? bytes : bytes.subarray(0, BRIEF_BYTES), " ");
  return {
    atMs,
    direction,
    label,
    cdb: command && hexBytes(command.cdb, " "),
    size: bytes.length + omittedBytes,
    data,
  };
}

function lineOf({ atMs, direction, label, cdb, size, data }: Row): string {
  const rest = size * 3 - 1 > data.length ? ` ... (${size} bytes)` : "";
  return printable(
    `${(atMs / 1000).toFixed(3).padStart(9)} ${MARKS[direction]} ${label.padEnd(34)} ${cdb ? `[${cdb}] ` : ""}${data}${rest}`.trimEnd(),
  );
}

async function print(cli: Cli, file: string, { json, data }: Flags): Promise<void> {
  using reader = await RecordingReader.open(cli.path(file));
  const { kind, name, stripped, madeBy } = reader.header;
  const title = printable(
    `${kind === "mmc" ? "Drive" : "Serial line"} ${name}, recorded by ${madeBy}${stripped ? ", without payloads" : ""}`,
  );
  let text = json ? `{"header":${safeJson(reader.header)},"events":[` : title;
  let separator = "\n";
  for (const event of decodeEvents(reader)) {
    text += separator + (json ? safeJson(rowOf(event, data)) : lineOf(rowOf(event, data)));
    separator = json ? ",\n" : "\n";
    if (text.length < FLUSH_CHARACTERS) continue;
    await cli.write(text);
    cli.signal.throwIfAborted();
    text = "";
  }
  await cli.write(`${text}${json ? `\n],"cutShort":${reader.cutShort}}` : ""}\n`);
  if (reader.cutShort) cli.warn(`${file} is cut short; every whole event is shown.`);
}

export function define(command: Command, cli: Cli): void {
  command
    .argument("<file>", "a recording, from --record")
    .option("--data", "show every byte")
    .option("--json", "print the result as JSON")
    .option("--strip <out>", "instead, write a copy without ROM, save or sector bytes, for sharing")
    .option("-f, --force", "replace an existing file")
    .action(async (file: string, flags: Flags) => {
      if (flags.strip === undefined) return await print(cli, file, flags);
      await stripRecording(cli.path(file), cli.path(flags.strip), { force: flags.force, signal: cli.signal });
      cli.note(`${flags.strip} holds the exchange without its payloads.`);
    });
}
