export default { test: { include: ["bundled/**/*.js"], testTimeout: 20_000 } };
