import { isCdDrive } from "../../protocol/mmc/index.js";
import type { AbortOptions } from "../core/index.js";
import { MmcDevice, notADrive, type ScsiTransport } from "../mmc/index.js";
import { type DriveDisc, type OpenDriveDiscOptions, openDriveDisc } from "./drive-disc.js";

/**
 * A CD drive, real or simulated: its MMC commands, and the disc in it. Closing the drive closes its transport.
 * @public
 */
export class Drive extends MmcDevice {
  /** Like the constructor, but it checks that the device is a CD drive, and closes the transport if it is not. */
  static async open(transport: ScsiTransport, options?: AbortOptions): Promise<Drive> {
    const drive = new Drive(transport);
    try {
      const identity = await drive.inquiry(options);
      if (isCdDrive(identity)) return drive;
      throw notADrive(drive.name, `${identity.vendor} ${identity.product} has SCSI device type ${identity.deviceType}`);
    } catch (error) {
      await drive.close();
      throw error;
    }
  }

  /** Waits for the disc and opens it. From then on, a read of any other disc rejects with `disc-changed`. */
  async openDisc(options: OpenDriveDiscOptions = {}): Promise<DriveDisc> {
    const { toc, check } = await this.adoptDisc(options);
    return await openDriveDisc(this, toc, check, options);
  }
}
