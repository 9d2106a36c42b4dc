// All that a page may call. `npm run build` bundles it as player.min.js.
export { components } from "./app.js";
export { showInPage } from "./mount.js";
export { startSite } from "./site/site.js";
export { askingWorker } from "./site/solver.js";
