import { concatBytes, type RecordedCommand, type RecordedEvent } from "../../protocol/index.js";
import { formatSense, MmcOpcode, mmcCommandName, parseSense, ScsiStatus } from "../../protocol/mmc/index.js";
import { SerialDecoder } from "./serial-decoder.js";

/** An event with what it means, and a copy of it that holds no payload. */
export interface DecodedEvent {
  readonly event: RecordedEvent;
  readonly label: string;
  readonly stripped: RecordedEvent;
}

/** Their data describes the drive or the disc's layout, and is nobody's content. */
const DESCRIBING_COMMANDS: ReadonlySet<number> = new Set([
  ...[MmcOpcode.requestSense, MmcOpcode.inquiry, MmcOpcode.getConfiguration, MmcOpcode.getEventStatusNotification],
  ...[MmcOpcode.modeSense6, MmcOpcode.modeSense10, MmcOpcode.modeSelect6, MmcOpcode.modeSelect10],
  ...[MmcOpcode.readCapacity, MmcOpcode.readFormatCapacities, MmcOpcode.readToc, MmcOpcode.readSubchannel],
  ...[MmcOpcode.readDiscInformation, MmcOpcode.readTrackInformation],
]);
/** A program that only prints would otherwise make one endless turn. */
const LONGEST_TURN_BYTES = 70_000;

function decodeCommand(event: RecordedEvent, command: RecordedCommand): DecodedEvent {
  const { cdb, status, dataIn, dataOut } = command;
  const sense = parseSense(command.sense);
  const outcome = status === ScsiStatus.good ? "good" : sense ? formatSense(sense) : `status ${status}`;
  const label = `${mmcCommandName(cdb[0] ?? 0)}: ${outcome}`;
  if (DESCRIBING_COMMANDS.has(cdb[0] ?? 0)) return { event, label, stripped: event };
  const omittedBytes = (event.omittedBytes ?? 0) + dataIn.length + dataOut.length;
  const empty = new Uint8Array(0);
  return { event, label, stripped: { ...event, omittedBytes, command: { ...command, dataIn: empty, dataOut: empty } } };
}

function decodeOther(event: RecordedEvent): DecodedEvent {
  const { command, failure, baudRate, lineBreak } = event;
  if (command) return decodeCommand(event, command);
  const words = failure
    ? `${failure.code}: ${failure.message}`
    : baudRate
      ? `${baudRate} baud`
      : lineBreak
        ? "break"
        : "";
  return { event, label: event.label || words, stripped: event };
}

/** Joins the pieces in which a serial line's bytes went, leaves out waits, and names what is left. */
export function* decodeEvents(events: Iterable<RecordedEvent>): Generator<DecodedEvent> {
  const serial = new SerialDecoder();
  let turn: { direction: "sent" | "received"; atMs: number; pieces: Uint8Array[]; length: number } | undefined;
  function* endTurn(): Generator<DecodedEvent> {
    if (!turn) return;
    const { direction, atMs } = turn;
    const bytes = concatBytes(turn.pieces);
    const { label, harmless } = serial[direction](bytes);
    const kept = bytes.subarray(0, harmless);
    turn = undefined;
    yield {
      event: { atMs, [direction]: bytes },
      label,
      stripped: { atMs, [direction]: kept, label, omittedBytes: bytes.length - kept.length },
    };
  }
  for (const event of events) {
    const bytes = event.label ? undefined : (event.sent ?? event.received);
    if (event.slept) continue;
    const direction = event.sent ? "sent" : "received";
    // After a time-out, what the host sends is a new try.
    const goesOn = bytes?.length
      ? turn?.direction === direction && turn.length < LONGEST_TURN_BYTES
      : bytes && turn?.direction === "received";
    if (!goesOn) yield* endTurn();
    if (!bytes) yield decodeOther(event);
    if (!bytes?.length) continue;
    turn ??= { direction, atMs: event.atMs, pieces: [], length: 0 };
    turn.pieces.push(bytes);
    turn.length += bytes.length;
  }
  yield* endTurn();
}
