import { spawn } from "node:child_process";
import { once } from "node:events";
import { createWriteStream } from "node:fs";
import type { Writable } from "node:stream";
import { DiscwireError } from "../../../protocol/index.js";
import type { PcmFormat } from "../../audio/index.js";
import { createSoundStream, type SoundWriter } from "../../audio/index.node.js";
import { closable } from "../../core/index.js";
import { explainFileError } from "../../core/index.node.js";
import type { Cli } from "../cli.js";

type Write = (bytes: Uint8Array | string) => Promise<void>;

/** Programs that play a WAV stream from standard input, and how each is told of a device. No shell is used. */
const PLAYERS: readonly (readonly [string, (device?: string) => string[]])[] = [
  ["aplay", (device) => ["-q", ...(device ? [`--device=${device}`] : [])]],
  ["play", () => ["-q", "-t", "wav", "-"]],
  ["ffplay", () => ["-nodisp", "-autoexit", "-loglevel", "error", "-"]],
];

function writerOn(stream: Writable, fail: (error: Error) => unknown): Write {
  stream.on("error", () => {});
  return (bytes) =>
    new Promise((resolve, reject) => stream.write(bytes, (error) => (error ? reject(fail(error)) : resolve())));
}

export function descriptorWriter(cli: Cli, descriptor: number): Write {
  if (descriptor === 1) return (bytes) => cli.write(bytes);
  const stream = descriptor === 2 ? cli.stderr : createWriteStream("", { fd: descriptor, autoClose: false });
  return writerOn(stream, (error) => explainFileError(error, "write", `descriptor ${descriptor}`));
}

/** Plays audio through the first player that the system has. */
export async function startEcho(
  cli: Cli,
  pcm: PcmFormat,
  samples: number,
  device: string | undefined,
): Promise<SoundWriter> {
  for (const [program, argumentsFor] of PLAYERS) {
    const env = { ...cli.env, ...(device && { AUDIODEV: device }) };
    const child = spawn(program, argumentsFor(device), { env, stdio: ["pipe", "ignore", "inherit"] });
    const ended = new Promise((resolve) => child.on("close", resolve));
    if (!(await once(child, "spawn").catch(() => undefined))) continue;
    const failure = (): DiscwireError => new DiscwireError("sound-device", `${program} could not play the audio.`);
    const stream = await createSoundStream(writerOn(child.stdin, failure), { pcm, samples });
    return {
      write: stream.write,
      async finish(): Promise<void> {
        await stream.finish();
        child.stdin.end();
        if ((await ended) !== 0) throw failure();
      },
      ...closable(() => void child.kill()),
    };
  }
  throw new DiscwireError("sound-device", "No program to play audio was found.", {
    hint: "Install aplay, SoX or ffplay.",
  });
}
