// All that a page may call. `npm run build` bundles it as player.min.js.
export { download } from "./dom.js";
export { lectureHost } from "./lecture/server.js";
export { mount, showInPage, unmount } from "./mount.js";
export { startSite } from "./site/explorer.js";
export { recorder } from "./site/record.js";
export { findPlotlyAt } from "./solid/plotly.js";
