import type { Advice } from "./advice.js";

export const CDI_ADVICE: Advice = {
  usage: ({ ports }) => (ports === undefined ? undefined : "Choose one with --port."),
  "port-missing": ({ ports }) =>
    ports === undefined ? undefined : "Plug one in, or name a port with --port; `--port sim` uses a simulated player.",
};
