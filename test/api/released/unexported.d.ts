// What the reports of a65fe47 name without exporting it.
declare const READS: Record<
  | "cd-r"
  | "cd-rw"
  | "fixed-packet"
  | "dvd-rom"
  | "dvd-r"
  | "dvd-ram"
  | "mode2-form1"
  | "mode2-form2"
  | "multisession"
  | "audio"
  | "accurate-stream"
  | "subcode-rw"
  | "subcode-rw-corrected"
  | "c2"
  | "isrc"
  | "mcn"
  | "bar-code"
  | "cd-text",
  unknown
>;
declare const WRITES: Record<"cd-r" | "cd-rw" | "test" | "dvd-r" | "dvd-ram" | "underrun-protection", unknown>;
declare const CONTROLS: Record<"play" | "lock" | "eject" | "separate-volume" | "separate-mute", unknown>;
declare const LOADERS: readonly ["caddy", "tray", "pop-up", "unknown", "changer", "cartridge-changer"];
declare const DESCRIPTIONS: Record<
  | "audio"
  | "enhanced-cd"
  | "mixed-mode"
  | "cd-rom"
  | "cd-i"
  | "cd-i-ready"
  | "cd-i-bridge"
  | "video-cd"
  | "super-video-cd"
  | "photo-cd"
  | "pc-engine"
  | "udf"
  | "high-sierra"
  | "hfs"
  | "3do"
  | "unknown",
  unknown
>;
declare const DISC_TRAITS: readonly [
  "disc",
  "audio",
  "data",
  "mixed",
  "xa",
  "cd-i",
  "multisession",
  "dvd",
  "blank",
  "erasable",
];
declare interface SplitOptions {
  readonly signal?: AbortSignal;
  readonly split?: boolean;
}
declare abstract class Resource {
  abstract close(): Promise<void>;
  [Symbol.asyncDispose](): Promise<void>;
}
