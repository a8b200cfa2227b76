import { type PlacedEvent, u32be } from "../../../protocol/index.js";
import { Control, IDENTITY_QUESTION } from "../../../protocol/stub/index.js";
import { type AbortOptions, breathe } from "../../../src/core/index.js";
import { CallWatch } from "./call-watch.js";
import { CheckedWatch } from "./checked-watch.js";
import { ClassicWatch } from "./classic-watch.js";
import { type Exchange, exchangesOf } from "./exchanges.js";
import { PlayerFacts } from "./facts.js";
import { MemoryWatch } from "./memory-watch.js";

const LONGEST_BANNER = 200;
const SHORTEST_BANNER = 8;
const OPENING_TYPES: readonly unknown[] = [undefined, "registers", "address", "read"];

/** Every session with a full stub opens by asking whose stub it is. */
function asksIdentity({ request }: Exchange): boolean {
  if (request?.kind !== "classic" || request.data.length !== 8) return false;
  return u32be(request.data, 0) === IDENTITY_QUESTION.d0 && u32be(request.data, 4) === IDENTITY_QUESTION.d1;
}

/** Before the session: a banner follows the END of a download, or comes unasked from a stub disc. */
function noteStartUp(facts: PlayerFacts, { request, received }: Exchange): void {
  const end = received.lastIndexOf(Control.em) + 1;
  if (end < SHORTEST_BANNER || (request && request.type !== "end")) return;
  const start = request && received[0] === Control.ack ? 1 : 0;
  facts.banner = received.slice(Math.max(start, end - LONGEST_BANNER), end);
  facts.startsFromDisc = !request;
}

/** What the first session of a recording shows. Undefined if the host never spoke to a full stub. */
export async function learnPlayer(
  events: Iterable<PlacedEvent>,
  { signal }: AbortOptions,
): Promise<PlayerFacts | undefined> {
  const facts = new PlayerFacts();
  const memory = new MemoryWatch(facts);
  const calls = new CallWatch(facts, memory);
  const [checked, classic] = [new CheckedWatch(facts, memory, calls), new ClassicWatch(facts, memory, calls)];
  const follow = (exchange: Exchange): boolean => {
    const { request } = exchange;
    if (request?.kind === "checked") return checked.follow({ ...exchange, request });
    return !request || classic.follow({ ...exchange, request });
  };
  let stage: "starting" | "identifying" | "working" = "starting";
  for (const exchange of exchangesOf(events)) {
    await breathe(signal);
    if (asksIdentity(exchange) && stage !== "working") {
      stage = "identifying";
    } else if (stage === "starting") {
      noteStartUp(facts, exchange);
    } else if (stage === "identifying" && OPENING_TYPES.includes(exchange.request?.type)) {
      follow(exchange);
    } else if (!asksIdentity(exchange) && follow(exchange)) {
      stage = "working";
    } else {
      facts.horizon = exchange.place;
      break;
    }
  }
  if (stage === "starting") return undefined;
  classic.finish();
  memory.finish();
  facts.endLearning();
  return facts;
}
