// Named in a file of its own, so that a bundler leaves out the rest of the package.
export { deflateSync } from "fflate";
