import { checkInteger, concatBytes, DiscwireError, isDiscwireError, messageOf } from "../../../protocol/index.js";
import { type AbortOptions, type Clock, systemClock, VERSION } from "../../core/index.js";

export const MOST_REPLY_BYTES = 4 * 2 ** 20;
const DEFAULT_TIMEOUT_MS = 15_000;
const REQUEST_SPACING_MS = 1000;
const ATTEMPTS = 3;
const LONGEST_WAIT_MS = 30_000;
const BUSY_STATUSES: readonly number[] = [429, 503];

/** Options of every look-up. @public */
export interface LookupOptions extends AbortOptions {
  /** The service's address, in place of the public one. */
  readonly server?: string;
  /** Your e-mail or web address, which is sent to services that require one. */
  readonly contact?: string;
  /** The program that is asking, as one word each; `discwire` and its version by default. */
  readonly client?: { readonly name: string; readonly version: string };
  /** For each request, in real time: 15 s by default. */
  readonly timeoutMs?: number;
  /** Spaces the requests and times the waits between attempts. */
  readonly clock?: Clock;
}

interface Reply {
  readonly status: number;
  readonly body: Uint8Array;
  readonly retryAfterMs: number;
}

/** When each server may next be asked. Limits apply to the whole machine, so all look-ups on a clock share this. */
const nextTurns = new WeakMap<Clock, Map<string, number>>();

export function clientOf({ client = { name: "discwire", version: VERSION } }: LookupOptions): [string, string] {
  if (/^[\w.-]+ [\w.-]+$/.test(`${client.name} ${client.version}`)) return [client.name, client.version];
  throw new DiscwireError("bad-argument", "A client's name and version are one word each.");
}

export function serviceUrl(service: string, server: string, path = ""): URL {
  const url = URL.canParse(server) ? new URL(server) : undefined;
  if (!url || !/^https?:$/.test(url.protocol)) {
    throw new DiscwireError("lookup-bad-server", `"${server}" is not an http or https address for ${service}.`);
  }
  if (path) url.pathname = url.pathname.replace(/\/$/, "") + path;
  return url;
}

export function unexpectedStatus(service: string, status: number): DiscwireError {
  const code = status === 401 || status === 403 ? "lookup-refused" : "lookup-failed";
  return new DiscwireError(code, `${service} answered with HTTP status ${status}.`, { details: { status } });
}

export const replyTooLarge = (service: string): DiscwireError =>
  new DiscwireError("lookup-bad-reply", `${service}'s reply is larger than 4 MiB.`);

/** Runs one exchange with a server under the time limit, and words whatever the network throws. */
export async function onNetwork<Result>(
  service: string,
  host: string,
  { signal, timeoutMs = DEFAULT_TIMEOUT_MS }: LookupOptions,
  exchange: (signal: AbortSignal) => Promise<Result>,
): Promise<Result> {
  const limit = new AbortController();
  const timer = setTimeout(() => limit.abort(), checkInteger("A time-out", timeoutMs, 1, 2 ** 31 - 1));
  try {
    return await exchange(signal ? AbortSignal.any([signal, limit.signal]) : limit.signal);
  } catch (error) {
    signal?.throwIfAborted();
    if (limit.signal.aborted) {
      throw new DiscwireError("lookup-timeout", `${service} at ${host} did not answer within ${timeoutMs / 1000} s.`);
    }
    if (isDiscwireError(error)) throw error;
    const reason = messageOf((error instanceof Error && error.cause) || error) || "the connection failed";
    throw new DiscwireError("lookup-unreachable", `Cannot reach ${service} at ${host}: ${reason}.`, {
      hint: "Check the network and the server's address.",
      cause: error,
    });
  } finally {
    clearTimeout(timer);
  }
}

async function waitForTurn(origin: string, { clock = systemClock, signal }: LookupOptions): Promise<void> {
  const turns = nextTurns.get(clock) ?? new Map<string, number>();
  nextTurns.set(clock, turns);
  const turn = Math.max(clock.now(), turns.get(origin) ?? -Infinity);
  turns.set(origin, turn + REQUEST_SPACING_MS);
  if (turn > clock.now()) await clock.sleep(turn - clock.now(), signal);
}

async function fetchOnce(service: string, url: URL, userAgent: string, signal: AbortSignal): Promise<Reply> {
  const response = await fetch(url, { headers: { "User-Agent": userAgent }, signal });
  const reader = response.body?.getReader();
  const pieces: Uint8Array[] = [];
  let size = 0;
  for (let piece = await reader?.read(); piece?.value; piece = await reader?.read()) {
    pieces.push(piece.value);
    size += piece.value.length;
    if (size <= MOST_REPLY_BYTES) continue;
    reader?.cancel().catch(() => {});
    throw replyTooLarge(service);
  }
  const retryAfterMs = Number(response.headers.get("Retry-After")) * 1000 || 0;
  return { status: response.status, body: concatBytes(pieces), retryAfterMs };
}

/** A GET, at most one a second to each server, tried again while the server says that it is busy. */
export async function request(service: string, url: URL, options: LookupOptions, contact?: string): Promise<Reply> {
  const userAgent = clientOf(options).join("/") + (contact ? ` ( ${contact} )` : "");
  for (let attempt = 1; ; attempt++) {
    await waitForTurn(url.origin, options);
    const reply = await onNetwork(service, url.host, options, (signal) => fetchOnce(service, url, userAgent, signal));
    if (!BUSY_STATUSES.includes(reply.status)) return reply;
    if (attempt === ATTEMPTS || reply.retryAfterMs > LONGEST_WAIT_MS) {
      throw new DiscwireError("lookup-busy", `${service} is busy or is limiting requests.`, {
        hint: "Try again later.",
      });
    }
    const wait = Math.max(reply.retryAfterMs, REQUEST_SPACING_MS * 2 ** attempt);
    await (options.clock ?? systemClock).sleep(wait, options.signal);
  }
}
