import type { ScsiSense } from "../../protocol/mmc/index.js";
import type { Disc } from "../../src/disc/index.js";
import type { VirtualClock } from "../virtual-clock.js";

/** A damaged stretch of a simulated disc. @public */
export interface SimulatedDamage {
  /** An LBA. */
  readonly start: number;
  /** How many sectors it covers. */
  readonly count: number;
  /** The chance that one physical read of a sector goes wrong: 0.5 for a scratch and 1 for a hard error by default. */
  readonly probability?: number;
  /** It strikes this many times at most, and is then gone. */
  readonly times?: number;
}

/** A stretch whose reads fail. @public */
export interface SimulatedHardError extends SimulatedDamage {
  /** The reason that the drive gives; an uncorrectable medium error by default. */
  readonly sense?: ScsiSense;
}

/** A stretch whose sectors come back with wrong bytes and no error. @public */
export interface SimulatedScratch extends SimulatedDamage {
  /** The longest burst of wrong four-byte samples in a sector; 32 by default. */
  readonly samples?: number;
  /** A sector that goes wrong does so in the same way each time, as when a drive conceals the damage. */
  readonly repeatable?: boolean;
}

/** The ways in which a simulated drive misbehaves. With none of them, it is a perfect drive. @public */
export interface DriveFaults {
  /** The correction that its audio needs, in samples, with AccurateRip's sign. */
  readonly readOffset?: number;
  /** Each read of audio starts up to this many samples early or late. */
  readonly jitter?: number;
  /** Whether it misses its place at every `command`, the default, or only after a `seek`, as real drives do. */
  readonly jitterAt?: "command" | "seek";
  /** The chance, for each audio sector, that a few samples are dropped or doubled in it. */
  readonly slips?: number;
  /** Whether a slip displaces the audio until the next `command`, the default, or until the next `seek`. */
  readonly slipsUntil?: "command" | "seek";
  /** Sectors that are served again without being read again. */
  readonly cacheSectors?: number;
  /** With `segments`, a seek keeps the cache's contents; with `window`, the default, it empties the cache. */
  readonly cachePolicy?: "window" | "segments";
  /** Stopping the motor does not empty the cache. */
  readonly cacheOutlastsStop?: boolean;
  /** Sectors that it reads into the cache by itself while the host is idle. */
  readonly readAhead?: number;
  /** Stretches that come back with wrong bytes and no error. */
  readonly scratches?: readonly SimulatedScratch[];
  /** `lying` always says clean; `absent` refuses a read that asks for C2. */
  readonly c2?: "honest" | "lying" | "absent";
  /** Stretches whose reads fail with a medium error. */
  readonly hardErrors?: readonly SimulatedHardError[];
  /** Stretches where a read hangs until the command times out. */
  readonly timeouts?: readonly SimulatedDamage[];
  /** Stretches where READ CD gives the next sector in place of the wanted one, with no error. */
  readonly wrongSectors?: readonly SimulatedDamage[];
  /** Outside the disc: `refuse` (the default), `read` the first pregap and the lead-out, or `repeat` the last sector. */
  readonly overread?: "refuse" | "read" | "repeat";
  /** A larger transfer is refused or, with `cutTransfers`, cut short. The host is not told the limit. */
  readonly transferLimit?: number;
  /** A transfer above `transferLimit` is cut short, with no error. */
  readonly cutTransfers?: boolean;
  /** Like one USB 3 bridge, it cuts the tail of a transfer whose length modulo 1024 is above 512. */
  readonly cutTails?: boolean;
  /** Opcodes that it does not know. */
  readonly refuse?: readonly number[];
  /** Formats of READ TOC that it does not know. */
  readonly refuseTocFormats?: readonly number[];
  /** Forms of subcode that it cannot read. */
  readonly refuseSubcode?: readonly ("raw" | "q" | "rw")[];
  /** What it does when asked for C2 and subcode together. */
  readonly c2WithSubcode?: "standard" | "swapped" | "refused";
  /** Its subcode comes from this many sectors further on. */
  readonly subcodeSkew?: number;
  /** The chance that a subcode frame arrives damaged. */
  readonly subcodeErrors?: number;
  /** The numbers of its full TOC are BCD. */
  readonly bcdToc?: boolean;
  /** The numbers of its formatted Q are binary, and the CRC is left out. */
  readonly binaryQ?: boolean;
  /** It stalls on a READ TOC that asks for more than there is. */
  readonly stallsOnLongToc?: boolean;
  /** It passes TEST UNIT READY while still spinning up. */
  readonly readyTooEarly?: boolean;
  /** READ SUB-CHANNEL gives the previous track's ISRC for a track that has none. */
  readonly lingeringIsrc?: boolean;
  /** The TOC leaves out pre-emphasis, which only subcode then shows. */
  readonly emphasisOnlyInSubcode?: boolean;
  /** It takes data sectors for audio: scrambled, and shifted by the read offset. */
  readonly dataAsAudio?: boolean;
  /** The numbers of audio tracks that the TOC marks as data. */
  readonly listedAsData?: readonly number[];
}

/** How a simulated drive spends its time. {@link drawDriveTiming} gives a likely set for a seed. @public */
export interface DriveTiming {
  /** The top speed; 16 by default. */
  readonly speed?: number;
  /** The disc turns at a constant rate, so the top speed is reached only at the rim, and 43% of it at the hub. */
  readonly constantRotation?: boolean;
  /** What any seek takes; 100 by default. */
  readonly seekMs?: number;
  /** What a seek across the whole disc takes on top of `seekMs`. It grows with the root of the distance. */
  readonly strokeMs?: number;
  /** After a seek, or a pause that has filled its buffer, the drive waits for the sector to come round. */
  readonly waitsForRotation?: boolean;
  /** What every command takes; 0.1 by default. */
  readonly commandMs?: number;
  /** What a sector from the cache takes; 0.05 by default. */
  readonly cacheHitMs?: number;
  /** How long it tries before a read fails; 1000 by default. */
  readonly errorMs?: number;
  /** Each time varies by up to this share of itself, either way. */
  readonly timingNoise?: number;
  /** The chance that a command is held up for as much as 50 ms, as on a busy machine. */
  readonly stalls?: number;
  /** After the tray closes or the motor starts; 1500 by default. A drive that begins with a disc is already spinning. */
  readonly spinUpMs?: number;
}

/** What {@link simulateDrive} builds. @public */
export interface SimulatedDriveOptions extends DriveFaults, DriveTiming {
  /** The drive is empty without one, unless `medium` is blank. */
  readonly disc?: Disc;
  /** Whether closing the drive closes that disc. */
  readonly closeDisc?: boolean;
  /** `cd-rom` by default. */
  readonly medium?: "cd-rom" | "cd-r" | "dvd-rom" | "blank-cd-r" | "blank-cd-rw";
  /** What messages call the drive. */
  readonly name?: string;
  /** The maker that INQUIRY names. */
  readonly vendor?: string;
  /** The model that INQUIRY names. */
  readonly product?: string;
  /** A clock to share with other simulated devices. */
  readonly clock?: VirtualClock;
  /** The same seed and the same commands give the same faults. */
  readonly seed?: number;
}

/** The work that a simulated drive has done. @public */
export interface DriveStatistics {
  /** Commands of every kind. */
  commands: number;
  /** Times that the head had to find a place. */
  seeks: number;
  /** Sectors read from the disc itself. */
  sectorsRead: number;
  /** Sectors served from the cache. */
  cacheHits: number;
}
