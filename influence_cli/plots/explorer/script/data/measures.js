// The measures: the numbers that each cell has, by which the map can be coloured.

import { contents } from "./contents.js";
import { bases } from "./layer.js";
import { formatNumber } from "./numbers.js";
import { symbolOf } from "./phrases.js";

const ROUNDING_ERROR = 1e-12;

/**
 * The measures that the explored result has, when the reader looks at ρ or at φ. Each has these parts:
 *
 * - `name` stands for it in the menu and the address, and `menuText` is what the menu shows.
 * - `table` names its numbers in a layer, as `tables.py` does.
 * - `label` is a phrase for a heading or an axis, and `format` turns one of its numbers into text.
 * - `scale` says how its numbers become colours; see `colouring.js`.
 * - `kind` and `flags` make `influence render` draw it.
 */
export function measuresOf(quantity) {
  return allMeasuresOf(quantity).filter((measure) => bases[0].tableNames.includes(measure.table));
}

/** Every measure, including those that only the theories on the page have. */
export function allMeasuresOf(quantity) {
  const deadRunsCount = bases.some((base) => base.hasDeadRuns) ? ", dead runs included" : "";
  return [
    {
      name: "period",
      menuText: "period",
      table: "period",
      label: ["period"],
      format: formatPeriod,
      scale: "period",
      kind: "phase",
      flags: {},
    },
    {
      name: "lyapunov",
      menuText: "Lyapunov exponent",
      table: "lyapunov",
      label: ["Lyapunov exponent"],
      format: formatAboveRounding,
      scale: "lyapunov",
      kind: "lyapunov",
      flags: {},
    },
    {
      name: "mean",
      menuText: "mean",
      table: `${quantity}_mean`,
      label: ["mean of ", ...symbolOf(quantity), deadRunsCount],
      format: formatNumber,
      scale: "share",
      kind: "mean",
      flags: { quantity },
    },
    ...contents.groups.map(({ name: group, table }) => ({
      name: `group-${group}`,
      menuText: `mean in ${group}`,
      table,
      label: ["mean of ", ...symbolOf("phi"), ` in the group ${group}`, deadRunsCount],
      format: formatNumber,
      scale: "share",
      kind: "mean",
      flags: { group },
    })),
    {
      name: "amplitude",
      menuText: "amplitude",
      table: `${quantity}_amplitude`,
      label: ["amplitude of ", ...symbolOf(quantity)],
      format: formatAboveRounding,
      scale: "plain",
      kind: "amplitude",
      flags: { quantity },
    },
    {
      name: "survival",
      menuText: "survival",
      table: "survival",
      label: ["share of runs that survive"],
      format: formatNumber,
      scale: "plain",
      kind: "survival",
      flags: {},
    },
  ];
}

/** A negative period stands for runs that died, and 0 for an orbit in which no period was found. */
function formatPeriod(period) {
  if (period < 0) {
    return "died";
  }
  return period === 0 ? "none found" : String(period);
}

/** The index of a period among the categories of the phase diagram, each of which has its own colour. */
export function periodCategory(period) {
  const categories = contents.periodCategories;
  if (period < 0) {
    return categories.indexOf("died");
  }
  if (period === 0) {
    return categories.indexOf("none");
  }
  return categories.indexOf(categories.includes(String(period)) ? String(period) : "other");
}

/** A number as text, with a mere rounding error shown as 0. */
function formatAboveRounding(number) {
  return formatNumber(Math.abs(number) < ROUNDING_ERROR ? 0 : number);
}
