import { once } from "node:events";
import { type AddressInfo, createServer, type Socket as TcpSocket } from "node:net";
import { concatBytes, DiscwireError, messageOf } from "../../protocol/index.js";
import { type Closable, closable, systemClock } from "../../src/core/index.js";
import type { SimulatePlayerOptions } from "./options.js";
import { openPseudoTerminal } from "./pty.node.js";
import { ServedPlayer, type Socket } from "./served-player.js";

/** Options of {@link servePlayer}. @public */
export interface ServePlayerOptions extends SimulatePlayerOptions {
  /** A TCP port on loopback, where 0 picks one; or a pseudo-terminal. */
  readonly on: number | "pty";
  /** Run at a real player's speed, not as fast as possible. */
  readonly realTime?: boolean;
}

/** A simulated player that other programs can reach. @public */
export interface PlayerServer extends Closable {
  /** What to give as `--port`. */
  readonly port: string;
  /** Settles when the server stops. */
  readonly stopped: Promise<void>;
}

interface Listener {
  readonly port: string;
  /** The host that has connected, if there is one. */
  accept(): Socket | undefined;
  close(): void;
}

const ACCEPT_POLL_MS = 20;
const MOST_UNSENT_BYTES = 1 << 20;

function overTcp(socket: TcpSocket): Socket {
  socket.on("error", () => {});
  return {
    take: (): Uint8Array | undefined =>
      socket.read() ?? (socket.readableEnded || socket.destroyed ? undefined : new Uint8Array(0)),
    send: (bytes) => void (socket.writableLength < MOST_UNSENT_BYTES && socket.write(bytes)),
    baudRate: () => undefined,
  };
}

/** A serial port has one host at a time, so a second waits for the first to go. */
async function listenOnTcp(port: number): Promise<Listener> {
  const waiting: Socket[] = [];
  const sockets = new Set<TcpSocket>();
  const server = createServer({ noDelay: true }, (socket) => {
    sockets.add(socket.once("close", () => sockets.delete(socket)));
    waiting.push(overTcp(socket));
  });
  await once(server.listen(port, "127.0.0.1"), "listening").catch((cause: unknown) => {
    throw new DiscwireError("port-busy", `Cannot listen on port ${port} (${messageOf(cause)}).`, {
      hint: "Port 0 picks a free one.",
      cause,
    });
  });
  return {
    port: `tcp:127.0.0.1:${(server.address() as AddressInfo).port}`,
    accept: () => waiting.shift(),
    close(): void {
      server.close();
      for (const socket of sockets) socket.destroy();
    },
  };
}

async function listenOnPty(): Promise<Listener> {
  const terminal = await openPseudoTerminal();
  return {
    port: terminal.path,
    accept(): Socket | undefined {
      // The only way to see that a host is there is to read, and what that reads must not be lost.
      let early = terminal.take();
      const take = (): Uint8Array | undefined => {
        const bytes = early ? concatBytes([early, terminal.take() ?? []]) : terminal.take();
        early = undefined;
        return bytes;
      };
      return early && { ...terminal, take };
    },
    close: () => terminal.close(),
  };
}

/** Serves a simulated player on TCP or a pseudo-terminal. It is switched on when a host connects. @public */
export async function servePlayer(options: ServePlayerOptions): Promise<PlayerServer> {
  const player = new ServedPlayer(options, options.realTime ?? false);
  const listener = await (options.on === "pty" ? listenOnPty() : listenOnTcp(options.on));
  const stop = new AbortController();
  const serveHosts = async (): Promise<void> => {
    while (!stop.signal.aborted) {
      const socket = listener.accept();
      await (socket ? player.serve(socket, stop.signal) : systemClock.sleep(ACCEPT_POLL_MS));
    }
  };
  const stopped = serveHosts().finally(() => listener.close());
  return {
    port: listener.port,
    stopped,
    ...closable(() => {
      stop.abort();
      return stopped;
    }),
  };
}
