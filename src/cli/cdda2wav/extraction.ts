import { statSync } from "node:fs";
import { CD_AUDIO, convertedCount, isUnconverted, type PcmFormat } from "../../audio/index.js";
import { createSoundFile, createSoundStream, type SoundWriter } from "../../audio/index.node.js";
import { createHasher } from "../../core/index.js";
import { writeOutputFile } from "../../core/index.node.js";
import { lengthOf } from "../../disc/audio/index.js";
import { type Disc, SAMPLES_PER_SECTOR, SECTORS_PER_SECOND } from "../../disc/index.js";
import type { Cli } from "../cli.js";
import type { Keyboard } from "../keyboard.js";
import type { DiscFacts } from "./describe.js";
import { interact } from "./interactive.js";
import { descriptorWriter, startEcho } from "./outlets.js";
import { FileNames, type Piece, selectPieces } from "./pieces.js";
import { Recorder, Take } from "./recorder.js";
import type { Settings } from "./settings.js";
import { cddbFile, cdIndexFile, cdTextFile, cueFile, infFile, type Written } from "./side-files.js";
import type { Say } from "./survey.js";

/** The way to the user. `percent` redraws a figure in place; `reply` is heard even under -q. */
export interface Talk {
  readonly say: Say;
  readonly reply: Say;
  percent(value: number): void;
  keyboard(): Keyboard;
}

const sectorsIn = (pieces: readonly Piece[]): number => pieces.reduce((total, piece) => total + lengthOf(piece), 0);

/** Writes the sound files of one run, and the files that go beside them. As in the original, existing ones are replaced. */
export class Extraction {
  readonly #names: FileNames;
  readonly #pcm: PcmFormat;
  readonly #recorder: Recorder;

  constructor(
    disc: Disc,
    private readonly facts: DiscFacts,
    private readonly settings: Settings,
    private readonly cli: Cli,
    private readonly talk: Talk,
  ) {
    const { divider, bits, channels } = settings.conversion;
    this.#names = new FileNames(
      settings,
      (name) => statSync(cli.path(name), { throwIfNoEntry: false })?.isDirectory() === true,
    );
    this.#pcm = {
      sampleRate: Math.round(CD_AUDIO.sampleRate / divider),
      bits: bits === 8 ? 8 : 16,
      channels: channels === "mono" ? 1 : 2,
    };
    this.#recorder = new Recorder(disc, settings, cli);
  }

  async describeOnly(): Promise<void> {
    const { audio } = this.facts;
    await this.#writeDiscFiles();
    for (const [index, piece] of audio.entries()) {
      await this.#writeInf([piece], this.#names.stem([piece], index, Infinity), {
        samples: lengthOf(piece) * SAMPLES_PER_SECTOR,
      });
    }
  }

  /** Gives whether every sample was confirmed. */
  async run(): Promise<boolean> {
    const { settings, talk, facts } = this;
    const pieces = selectPieces(facts.audio, settings, (text) => this.cli.warn(text));
    const groups = settings.has("bulk") && !settings.has("interactive") ? pieces.map((piece) => [piece]) : [pieces];
    const { sampleRate, channels } = this.#pcm;
    const pitched = {
      ...this.#pcm,
      sampleRate: Math.max(1, Math.round((sampleRate * (settings.numbers["playback-realtime"] ?? 100)) / 100)),
    };
    await using echo = settings.has("echo")
      ? await startEcho(this.cli, pitched, this.#samplesIn(pieces), settings.text("sound-device"))
      : undefined;
    if (!settings.has("no-write")) await this.#writeDiscFiles();
    const seconds = (sectorsIn(pieces) / SECTORS_PER_SECOND).toFixed(4);
    const kind = `${channels === 1 ? "mono" : "stereo"} with ${settings.conversion.bits} bits @ ${sampleRate.toFixed(1)} Hz`;
    await talk.say(
      `recording ${seconds} seconds ${kind} ->'${this.#names.isPipe ? "-" : this.#names.base}'...`,
      "percent_done:",
    );
    for (const [index, group] of groups.entries()) await this.#writeSound(group, index, groups.length, echo);
    await echo?.finish();
    await talk.say(...this.#recorder.levelLines());
    return this.#recorder.doubtfulSectors === 0;
  }

  #samplesIn(pieces: readonly Piece[]): number {
    return convertedCount(sectorsIn(pieces) * SAMPLES_PER_SECTOR, this.settings.conversion);
  }

  #openSound(name: string, samples: number): Promise<SoundWriter> | undefined {
    const { settings, cli } = this;
    const options = { format: settings.format, pcm: this.#pcm, samples, force: true };
    if (settings.has("no-write")) return undefined;
    return this.#names.isPipe
      ? createSoundStream(descriptorWriter(cli, settings.numbers["audio-fd"] ?? 1), options)
      : createSoundFile(cli.path(name), options);
  }

  async #writeSound(
    group: readonly Piece[],
    index: number,
    count: number,
    echo: SoundWriter | undefined,
  ): Promise<void> {
    const { settings, talk, facts } = this;
    const name = this.#names.sound(group, index, count);
    await using file = await this.#openSound(name, this.#samplesIn(group));
    const hasher = settings.has("md5") ? await createHasher("md5") : undefined;
    const take = new Take(settings, { file, echo, md5: hasher });
    if (settings.has("interactive")) await interact(talk.keyboard(), facts.audio, this.#recorder, take, talk.reply);
    else for (const piece of group) await this.#recordPiece(piece, take);
    await file?.finish();
    const md5 = hasher && { size: take.hashedBytes, sum: hasher.digest() };
    if (md5) await talk.say(`MD5 of ${md5.size} bytes: ${md5.sum}`);
    if (!file || settings.has("interactive")) return;
    const stem = this.#names.stem(group, index, count);
    if (!this.#names.isPipe) await this.#writeInf(group, stem, { samples: take.samples, md5 });
    if (settings.has("cuefile")) await this.#write(`${stem}.cue`, cueFile(facts, group, name, settings));
  }

  async #recordPiece(piece: Piece, take: Take): Promise<void> {
    const { talk } = this;
    const { number } = piece.track;
    const title = this.facts.album?.tracks[number]?.title;
    this.#recorder.onPercent = talk.percent;
    const confirmed = await this.#recorder.record(piece, take);
    talk.percent(100);
    await talk.say(
      `  track ${String(number).padStart(2)}${title ? ` '${title}'` : ""} recorded ${confirmed ? "successfully" : "with audible hard errors"}`,
    );
    if (this.settings.has("paranoia") || this.settings.has("paraopts"))
      await talk.say(`100%  ${this.#recorder.statisticsLine()}`);
  }

  /** A burner could not use converted audio, so that gets no .inf file. */
  async #writeInf(group: readonly Piece[], stem: string, written: Written): Promise<void> {
    const { settings } = this;
    if (!settings.has("no-infofile") && isUnconverted(settings.conversion))
      await this.#write(`${stem}.inf`, infFile(this.facts, group, written, settings));
  }

  async #writeDiscFiles(): Promise<void> {
    const { settings, facts } = this;
    const { base } = this.#names;
    if (settings.has("no-infofile") || !facts.album) return;
    await this.#write(`${base}.cddb`, cddbFile(facts));
    await this.#write(`${base}.cdindex`, cdIndexFile(facts));
    if (facts.text.length > 0 && !settings.has("no-textfile")) await this.#write(`${base}.cdtext`, cdTextFile(facts));
  }

  #write(name: string, content: Uint8Array | string): Promise<void> {
    return writeOutputFile(this.cli.path(name), content, { force: true });
  }
}
