import { checkInteger } from "../../protocol/index.js";
import {
  type AudioPort,
  Cdb,
  ModePageCode,
  type PlayPosition,
  parseAudioPorts,
  parsePlayPosition,
  SubchannelFormat,
  withAudioPorts,
} from "../../protocol/mmc/index.js";
import type { AbortOptions } from "../core/index.js";
import { LBA_OFFSET, lba, lbaToMsf, SECTORS_PER_SECOND } from "../disc/index.js";
import type { CommandRunner } from "./command-runner.js";
import { modeSelect, modeSense } from "./modes.js";

const POSITION_BYTES = 16;
const LAST_ADDRESS = 100 * 60 * SECTORS_PER_SECOND - LBA_OFFSET - 1;

function timeOf(address: number): number[] {
  const { minute, second, frame } = lbaToMsf(lba(address));
  return [minute, second, frame];
}

/**
 * A drive's own audio player. The sound comes from its headphone or analogue socket, not through the computer.
 * @public
 */
export class DriveAudio {
  /** @internal */
  constructor(private readonly runner: CommandRunner) {}

  /** Starts playing `count` sectors, and returns at once. */
  async play(start: number, count: number, options?: AbortOptions): Promise<void> {
    checkInteger("The first sector to play", start, 0, LAST_ADDRESS - 1);
    checkInteger("The number of sectors to play", count, 1, LAST_ADDRESS - start);
    await this.runner.run({ cdb: Cdb.playAudioMsf(timeOf(start), timeOf(start + count)) }, options);
  }

  /** Holds the playing where it is. */
  async pause(options?: AbortOptions): Promise<void> {
    await this.runner.run({ cdb: Cdb.pauseResume(false) }, options);
  }

  /** Goes on after a pause. */
  async resume(options?: AbortOptions): Promise<void> {
    await this.runner.run({ cdb: Cdb.pauseResume(true) }, options);
  }

  /** Ends the playing. */
  async stop(options?: AbortOptions): Promise<void> {
    await this.runner.run({ cdb: Cdb.stopPlay() }, options);
  }

  /** The play state, track, index and address. */
  position(options?: AbortOptions): Promise<PlayPosition> {
    const build = (length: number): Uint8Array => Cdb.readSubchannel(SubchannelFormat.position, 0, length);
    return this.runner.query(build, POSITION_BYTES, parsePlayPosition, options);
  }

  /** The four outputs; the first two are left and right. */
  async volume(options?: AbortOptions): Promise<AudioPort[]> {
    return parseAudioPorts((await modeSense(this.runner, ModePageCode.audio, options)).page);
  }

  /** Sets left and right to one level from 0 to 255, or sets the first outputs one by one. */
  async setVolume(volume: number | readonly AudioPort[], options?: AbortOptions): Promise<void> {
    const { page } = await modeSense(this.runner, ModePageCode.audio, options);
    const ports =
      typeof volume === "number"
        ? parseAudioPorts(page)
            .slice(0, 2)
            .map((port) => ({ ...port, volume }))
        : volume;
    for (const port of ports) {
      checkInteger("A volume", port.volume, 0, 255);
      checkInteger("A choice of channels", port.channels, 0, 15);
    }
    await modeSelect(this.runner, { page: withAudioPorts(page, ports), blockSize: undefined }, options);
  }
}
