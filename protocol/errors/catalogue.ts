import { AUDIO_ERRORS } from "./audio.js";
import { BRIDGE_ERRORS } from "./bridge.js";
import { CDI_ERRORS } from "./cdi.js";
import { COMMON_ERRORS } from "./common.js";
import { DISC_ERRORS } from "./disc.js";
import { DRIVE_ERRORS } from "./drive.js";
import { FILE_SYSTEM_ERRORS } from "./filesystems.js";
import { PCE_ERRORS } from "./pce.js";

/** What each error code means, by the part of Discwire that it belongs to. @public */
export const ERROR_CATALOGUE = {
  "Arguments and files": { ...COMMON_ERRORS },
  "CD-i players and serial ports": { ...CDI_ERRORS },
  "Disc images": { ...DISC_ERRORS },
  "Files on a disc": { ...FILE_SYSTEM_ERRORS },
  Drives: { ...DRIVE_ERRORS },
  Ripping: { ...AUDIO_ERRORS },
  "PC Engine": { ...PCE_ERRORS },
  "The bridge and recordings": { ...BRIDGE_ERRORS },
};

/** Every code that a {@link DiscwireError} of this version can have. Later versions add to it. @public */
export type ErrorCode = {
  [Part in keyof typeof ERROR_CATALOGUE]: keyof (typeof ERROR_CATALOGUE)[Part];
}[keyof typeof ERROR_CATALOGUE];
