export { type ExtractOptions, type ExtractResult, extractFiles } from "../../disc/filesystems/index.node.js";
