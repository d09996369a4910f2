// The explorer's script begins here.
//
// `data/` unpacks the results and names their parts, `drawing/` draws pictures of them on a canvas, and
// `page/` builds the controls and the panels. A folder imports only from those before it in that list.

import { layers } from "./data/layer.js";
import { showWhatWasRun } from "./page/about.js";
import { stateInAddress, writeAddressSoon } from "./page/address.js";
import { buildControls } from "./page/controls.js";
import { byId } from "./page/elements.js";
import { buildPanels } from "./page/panels.js";
import { buildSliders } from "./page/sliders.js";
import { changeState, onRefresh, refresh } from "./page/state.js";
import { showValues } from "./page/values.js";

async function start() {
  showWhatWasRun();
  const firstState = stateInAddress();
  await Promise.all(
    layers.flatMap((layer) => [layer.loadTables(), layer.loadHistograms(firstState.quantity)]),
  );

  buildControls();
  buildSliders();
  buildPanels();
  onRefresh(showValues);
  onRefresh(writeAddressSoon);
  byId("status").hidden = true;
  document.querySelector("main").hidden = false; // A canvas has no size until it is shown.
  await changeState(firstState);

  addEventListener("resize", refresh);
  addEventListener("hashchange", () => changeState(stateInAddress()));
}

start().catch((error) => {
  const status = byId("status");
  const causes = "Its file is damaged, or the browser is from before 2023.";
  status.textContent = `This page could not be shown. ${causes} (${error})`;
  status.hidden = false;
  throw error;
});
