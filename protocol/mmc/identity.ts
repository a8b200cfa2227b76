import { decodeLatin1, hex, u8, u16be, u32be } from "../bytes.js";

/** What a device says it is. @public */
export interface DriveIdentity {
  /** The maker, in up to eight characters. */
  readonly vendor: string;
  /** The model. */
  readonly product: string;
  /** The version of the firmware. */
  readonly revision: string;
  /** The SCSI device type: 5 is a CD or DVD drive, 4 an early CD writer. */
  readonly deviceType: number;
  /** Whether the medium can be taken out. */
  readonly removable: boolean;
}

/** A kind of disc that a drive can handle. @public */
export interface DriveProfile {
  /** Its number in MMC. */
  readonly code: number;
  /** Its name in MMC. */
  readonly name: string;
  /** Whether such a disc is in the drive. */
  readonly current: boolean;
}

/** An MMC feature. @public */
export interface DriveFeature extends DriveProfile {
  /** The edition of the feature's descriptor. */
  readonly version: number;
  /** Whether it is current whatever disc is in. */
  readonly persistent: boolean;
  /** The bytes after the feature's header. */
  readonly data: Uint8Array;
}

/** The answer to GET CONFIGURATION. @public */
export interface DriveConfiguration {
  /** Undefined with no disc. */
  readonly currentProfile: DriveProfile | undefined;
  /** The kinds of disc that the drive handles. */
  readonly profiles: readonly DriveProfile[];
  /** The abilities that it lists. */
  readonly features: readonly DriveFeature[];
  /** How the drive is attached, such as `ATAPI` or `USB`. */
  readonly interface: string | undefined;
}

type Names = Readonly<Record<number, string>>;

const PROFILES: Names = {
  1: "Non-removable disk",
  2: "Removable disk",
  3: "Magneto-optical",
  4: "Optical write-once",
  5: "AS-MO",
  8: "CD-ROM",
  9: "CD-R",
  10: "CD-RW",
  16: "DVD-ROM",
  17: "DVD-R",
  18: "DVD-RAM",
  19: "DVD-RW restricted overwrite",
  20: "DVD-RW sequential",
  21: "DVD-R DL sequential",
  22: "DVD-R DL layer jump",
  26: "DVD+RW",
  27: "DVD+R",
  32: "DDCD-ROM",
  33: "DDCD-R",
  34: "DDCD-RW",
  42: "DVD+RW DL",
  43: "DVD+R DL",
  64: "BD-ROM",
  65: "BD-R sequential",
  66: "BD-R random",
  67: "BD-RE",
  80: "HD DVD-ROM",
  81: "HD DVD-R",
  82: "HD DVD-RAM",
  65535: "Non-conforming",
};

const FEATURES: Names = {
  0: "Profile list",
  1: "Core",
  2: "Morphing",
  3: "Removable medium",
  4: "Write protect",
  16: "Random readable",
  29: "Multi-read",
  30: "CD read",
  31: "DVD read",
  32: "Random writable",
  33: "Incremental streaming writable",
  34: "Sector erasable",
  35: "Formattable",
  36: "Defect management",
  37: "Write once",
  38: "Restricted overwrite",
  39: "CD-RW CAV write",
  40: "MRW",
  41: "Enhanced defect reporting",
  42: "DVD+RW",
  43: "DVD+R",
  44: "Rigid restricted overwrite",
  45: "CD track at once",
  46: "CD mastering",
  47: "DVD-R/-RW write",
  51: "Layer jump recording",
  55: "CD-RW media write support",
  56: "BD-R pseudo-overwrite",
  58: "DVD+RW DL",
  59: "DVD+R DL",
  64: "BD read",
  65: "BD write",
  80: "HD DVD read",
  81: "HD DVD write",
  128: "Hybrid disc",
  256: "Power management",
  257: "SMART",
  258: "Embedded changer",
  259: "CD audio external play",
  260: "Microcode upgrade",
  261: "Time-out",
  262: "DVD CSS",
  263: "Real-time streaming",
  264: "Serial number",
  265: "Media serial number",
  266: "Disc control blocks",
  267: "DVD CPRM",
  268: "Firmware information",
  269: "AACS",
};

const INTERFACES = [
  "unspecified",
  "SCSI",
  "ATAPI",
  "IEEE 1394",
  "IEEE 1394a",
  "Fibre Channel",
  "IEEE 1394b",
  "SATA",
  "USB",
];
const PROFILE_LIST = 0;
const CORE = 1;
const CD_DEVICE_TYPES = [4, 5];

export const isCdDrive = ({ deviceType }: DriveIdentity): boolean => CD_DEVICE_TYPES.includes(deviceType);

export function parseInquiry(reply: Uint8Array): DriveIdentity {
  const text = (from: number, to: number): string =>
    decodeLatin1(reply.subarray(from, to)).replaceAll("\0", " ").trim();
  return {
    vendor: text(8, 16),
    product: text(16, 32),
    revision: text(32, 36),
    deviceType: u8(reply, 0) & 0x1f,
    removable: (u8(reply, 1) & 0x80) !== 0,
  };
}

function profile(code: number, current: boolean): DriveProfile {
  return { code, name: PROFILES[code] ?? `Profile 0x${hex(code, 4)}`, current };
}

export function parseConfiguration(reply: Uint8Array): DriveConfiguration {
  const end = Math.min(reply.length, u32be(reply, 0) + 4);
  const features: DriveFeature[] = [];
  for (let at = 8; at + 4 <= end; at += 4 + u8(reply, at + 3)) {
    const [code, bits] = [u16be(reply, at), u8(reply, at + 2)];
    features.push({
      code,
      name: FEATURES[code] ?? `Feature 0x${hex(code, 4)}`,
      current: (bits & 1) !== 0,
      persistent: (bits & 2) !== 0,
      version: (bits >> 2) & 15,
      data: reply.slice(at + 4, Math.min(end, at + 4 + u8(reply, at + 3))),
    });
  }
  const dataOf = (wanted: number): Uint8Array => features.find(({ code }) => code === wanted)?.data ?? new Uint8Array();
  const [list, core, current] = [dataOf(PROFILE_LIST), dataOf(CORE), u16be(reply, 6)];
  return {
    currentProfile: current === 0 ? undefined : profile(current, true),
    profiles: Array.from({ length: list.length >> 2 }, (_, index) =>
      profile(u16be(list, index * 4), (u8(list, index * 4 + 2) & 1) !== 0),
    ),
    features,
    interface: core.length >= 4 ? INTERFACES[u32be(core, 0)] : undefined,
  };
}
