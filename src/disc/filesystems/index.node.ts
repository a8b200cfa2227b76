export { type ExtractOptions, type ExtractResult, extractFiles } from "./extract.node.js";
