import { concatBytes } from "../../protocol/index.js";
import type { AbortOptions } from "../core/index.js";
import { type WriteOptions, writeOutputFile } from "../core/index.node.js";
import { decodeEvents } from "./decode.js";
import { RecordingEncoder } from "./format.node.js";
import { RecordingReader } from "./reader.node.js";

const EVENTS_IN_A_WRITE = 500;

/**
 * Copies a recording without any byte of a ROM, save, program or sector, so that it can be shared. It never replaces `from`.
 * @public
 */
export async function stripRecording(
  from: string,
  to: string,
  options: WriteOptions & AbortOptions = {},
): Promise<void> {
  using reader = await RecordingReader.open(from);
  const encoder = new RecordingEncoder();
  async function* chunks(): AsyncGenerator<Uint8Array> {
    const pending = [encoder.start({ ...reader.header, stripped: true })];
    for (const { stripped } of decodeEvents(reader)) {
      options.signal?.throwIfAborted();
      if (pending.push(encoder.event(stripped)) >= EVENTS_IN_A_WRITE) yield concatBytes(pending.splice(0));
    }
    // The copy gets its name in the very last step, so that a run which is killed before its end can be repeated.
    reader[Symbol.dispose]();
    yield concatBytes(pending);
  }
  await writeOutputFile(to, chunks(), { ...options, inputs: [from, ...(options.inputs ?? [])] });
}
