import { Client, credentials, Metadata, type ServiceError } from "@grpc/grpc-js";
import { DiscwireError } from "../../protocol/index.js";
import type { ConnectBridgeOptions } from "./bridge.node.js";
import type { Channel } from "./channel.js";
import { parseAddress } from "./exposure.node.js";
import type { ReplyOf, RequestOf, RpcName } from "./messages.js";
import { CHANNEL_OPTIONS, fromStatus, HOLD_METADATA, methodOf } from "./rpc.node.js";

/** Anything but loopback is reached only over TLS, so a token never travels in the clear. */
export function openChannel(address: string, { token, ca }: ConnectBridgeOptions): Channel {
  const secure = ca !== undefined || !parseAddress(address).isLoopback;
  if (token !== undefined && !/^[!-~]+$/.test(token))
    throw new DiscwireError("usage", "A token has only letters, digits and marks.");
  const trust = secure
    ? credentials.createSsl(ca === undefined ? null : Buffer.from(ca))
    : credentials.createInsecure();
  const client = new Client(`dns:${address}`, trust, {
    ...CHANNEL_OPTIONS,
    "grpc.enable_http_proxy": 0,
    "grpc.use_local_subchannel_pool": 1,
    "grpc.service_config_disable_resolution": 1,
  });
  const metadata = new Metadata();
  if (token) metadata.set("authorization", `Bearer ${token}`);
  let closed = false;
  return {
    address,
    async *stream<Name extends RpcName>(
      name: Name,
      request: RequestOf<Name>,
      signal?: AbortSignal,
      hold?: string,
    ): AsyncGenerator<ReplyOf<Name>> {
      signal?.throwIfAborted();
      if (closed) throw new DiscwireError("bridge-closed", `The connection to ${address} has been closed.`);
      const { path, requestSerialize, responseDeserialize } = methodOf(name);
      const headers = metadata.clone();
      if (hold !== undefined) headers.set(HOLD_METADATA, hold);
      const replies = client.makeServerStreamRequest(path, requestSerialize, responseDeserialize, request, headers);
      const cancel = (): void => replies.on("error", () => {}).cancel();
      signal?.addEventListener("abort", cancel);
      try {
        yield* replies;
      } catch (error) {
        signal?.throwIfAborted();
        throw fromStatus(error as ServiceError, address);
      } finally {
        signal?.removeEventListener("abort", cancel);
        cancel();
      }
    },
    close(): void {
      closed = true;
      client.close();
    },
  };
}
