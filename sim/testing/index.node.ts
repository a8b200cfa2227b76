// The entry point `discwire/testing`: all of `discwire/sim`, with servers, stand-in services and the conformance check.
export { type PlayerServer, type ServePlayerOptions, servePlayer } from "../cdi/serve.node.js";
export * from "../entries/services.node.js";
export * from "../index.js";
export { type ConformanceOptions, type ConformanceReport, checkConformance, type RuleResult } from "./conformance.js";
