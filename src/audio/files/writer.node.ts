import { checkInteger, DiscwireError } from "../../../protocol/index.js";
import { type Closable, closable, createHasher } from "../../core/index.js";
import { createOutputFile, type FileSet } from "../../core/index.node.js";
import { CD_AUDIO, checkPcmFormat, frameBytes, type PcmFormat } from "../pcm.js";
import { plainEncoder, SOUND_FORMATS, type SoundEncoder, type SoundFormat, type SoundTags } from "./encoder.js";
import { FlacEncoder } from "./flac-encoder.js";

/** Options of {@link createSoundFile}. @public */
export interface SoundFileOptions {
  /** `wav` by default. */
  readonly format?: SoundFormat;
  /** CD audio by default. */
  readonly pcm?: PcmFormat;
  /** How many samples of each channel are expected. It sizes FLAC's seek table; the true count is what gets stored. */
  readonly samples?: number;
  /** Titles and the like, which only FLAC stores. */
  readonly tags?: SoundTags;
  /** Replace a file that is already there. */
  readonly force?: boolean;
  /** The paths of files that must not be replaced even so, such as a disc's `sourceFiles`. */
  readonly inputs?: readonly string[];
}

/** A sound file being written. Closing it before `finish` leaves no file. @public */
export interface SoundWriter extends Closable {
  /** Adds whole samples: signed, little-endian and interleaved. */
  write(pcm: Uint8Array): Promise<void>;
  /** Completes the file and gives it its name. */
  finish(): Promise<void>;
}

interface Destination {
  write(bytes: Uint8Array): Promise<void>;
  /** Gets the header with the true sizes. */
  complete(header: Uint8Array): Promise<void>;
  close(): Promise<void>;
}

export function checkSoundFormat(format: SoundFormat): SoundFormat {
  if (SOUND_FORMATS.includes(format)) return format;
  throw new DiscwireError("bad-argument", `"${format}" is not one of the sound formats ${SOUND_FORMATS.join(", ")}.`);
}

async function createEncoder(options: SoundFileOptions): Promise<SoundEncoder> {
  const { format = "wav", pcm = CD_AUDIO, samples = 0, tags = {} } = options;
  checkSoundFormat(format);
  checkPcmFormat(pcm);
  checkInteger("The number of samples", samples, 0, 2 ** 32);
  if (format === "flac") return new FlacEncoder(await createHasher("md5"), pcm, samples, tags);
  return plainEncoder(format, pcm, samples);
}

async function startWriter(destination: Destination, options: SoundFileOptions): Promise<SoundWriter> {
  let encoder: SoundEncoder | undefined;
  const release = (): Promise<void> => {
    encoder = undefined;
    return destination.close();
  };
  const live = (): SoundEncoder => {
    if (encoder) return encoder;
    throw new DiscwireError("closed", "This sound file is already finished or closed.");
  };
  try {
    encoder = await createEncoder(options);
    await destination.write(encoder.header());
  } catch (error) {
    await release();
    throw error;
  }
  const frame = frameBytes(options.pcm ?? CD_AUDIO);
  return {
    async write(pcm: Uint8Array): Promise<void> {
      if (pcm.length % frame !== 0) {
        throw new DiscwireError("bad-argument", `${pcm.length} bytes are not whole samples of ${frame} bytes.`);
      }
      await destination.write(await live().encode(pcm));
    },
    async finish(): Promise<void> {
      await destination.write(await live().finish());
      await destination.complete(live().header());
      await release();
    },
    ...closable(release),
  };
}

/** Starts a WAV, AIFF, AIFF-C, AU, raw or FLAC file, which gets its name on `finish`. @public */
export async function createSoundFile(path: string, options: SoundFileOptions = {}): Promise<SoundWriter> {
  const file = await createOutputFile(path, options);
  const complete = async (header: Uint8Array): Promise<void> => {
    await file.write(header, 0);
    await file.commit();
  };
  return startWriter({ write: (bytes) => file.write(bytes), complete, close: () => file.close() }, options);
}

/** Starts a sound file as one of a set, so it gets its name only with the others. */
export function addSoundFile(set: FileSet, name: string, options: SoundFileOptions): Promise<SoundWriter> {
  const file = set.create(name);
  const complete = async (header: Uint8Array): Promise<void> => {
    await file.write(header, 0);
    file.finish();
  };
  return startWriter({ write: (bytes) => file.write(bytes), complete, close: async () => {} }, options);
}

/** For a pipe, where the header cannot be mended afterwards: it states `samples`, and FLAC gets no MD5. */
export function createSoundStream(
  write: (bytes: Uint8Array) => Promise<void>,
  options: SoundFileOptions & { readonly samples: number },
): Promise<SoundWriter> {
  return startWriter({ write, complete: async () => {}, close: async () => {} }, options);
}
