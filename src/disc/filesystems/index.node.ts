export { type ExtractOptions, type ExtractResult, extractFiles } from "./extract/extract.node.js";
