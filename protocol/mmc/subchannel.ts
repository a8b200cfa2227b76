import { decodeLatin1, u8, u32be } from "../bytes.js";

/** What a drive's audio player is doing. @public */
export type PlayState = "playing" | "paused" | "completed" | "failed" | "idle" | "unknown";

/** Where a drive's head is, from subcode Q. @public */
export interface PlayPosition {
  /** Whether the drive is playing, or how that ended. */
  readonly state: PlayState;
  /** The number of the track under the head. */
  readonly track: number;
  /** The index within that track; 0 is the pregap. */
  readonly index: number;
  /** The four control bits: 1 pre-emphasis, 2 copy permitted, 4 data, 8 four channels. */
  readonly control: number;
  /** An LBA. */
  readonly address: number;
  /** Sectors since index 1; negative in a pregap. */
  readonly relative: number;
}

export const SUBCHANNEL_REPLY_BYTES = 24;
const STATES: Readonly<Record<number, PlayState>> = {
  17: "playing",
  18: "paused",
  19: "completed",
  20: "failed",
  21: "idle",
};
const CODE_VALID = 0x80;

export function parsePlayPosition(reply: Uint8Array): PlayPosition {
  return {
    state: STATES[u8(reply, 1)] ?? "unknown",
    track: u8(reply, 6),
    index: u8(reply, 7),
    control: u8(reply, 5) & 15,
    address: u32be(reply, 8) | 0,
    relative: u32be(reply, 12) | 0,
  };
}

/** Many discs without a code carry one of zeros. */
function codeIn(reply: Uint8Array, length: number, form: RegExp): string | undefined {
  const text = decodeLatin1(reply.subarray(9, 9 + length));
  return u8(reply, 8) & CODE_VALID && form.test(text) && /[^0]/.test(text) ? text : undefined;
}

export const parseMcnReply = (reply: Uint8Array): string | undefined => codeIn(reply, 13, /^\d{13}$/);

export const parseIsrcReply = (reply: Uint8Array): string | undefined => codeIn(reply, 12, /^[A-Z\d]{5}\d{7}$/);
