// A canvas on which the reader picks a cell, with the mouse, a finger or the arrow keys.
//
// The functions that draw on a canvas return a picture. That has the `frame` that they drew, and says what
// its sides show: `axisAcross` and `axisUp` if they are swept parameters, and `shareAt(x, y)` if one is the
// share.

import { element } from "./elements.js";
import { changeState } from "./state.js";
import { hideTooltip, showTooltip } from "./tooltip.js";

const SLACK_AROUND_FRAME = 10; // A press this many pixels outside the frame still picks the cell at its edge.
const LEAST_FINGER_DRAG = 8; // A finger that has moved fewer pixels may still be about to scroll the page.
const CELLS_WITH_SHIFT = 10;
const ARROW_KEYS = {
  ArrowLeft: { side: "axisAcross", direction: -1 },
  ArrowRight: { side: "axisAcross", direction: 1 },
  ArrowDown: { side: "axisUp", direction: -1 },
  ArrowUp: { side: "axisUp", direction: 1 },
};

export class Picker {
  constructor(id) {
    this.canvas = element("canvas", { id });
    this.canvas.picker = this; // Through this the tests find out where a value is drawn.
    this.scene = null;
    this.picture = null;
    this.press = null; // This is the event that began a click or a drag, for as long as that lasts.
    this.hover = null; // This is the last event of a mouse that is over the canvas.

    this.canvas.addEventListener("pointerdown", (event) => this.beginPress(event));
    this.canvas.addEventListener("pointermove", (event) => this.followPointer(event));
    this.canvas.addEventListener("pointerup", (event) => this.endPress(event));
    this.canvas.addEventListener("pointercancel", () => this.forgetPointer());
    this.canvas.addEventListener("pointerleave", () => this.forgetPointer());
    this.canvas.addEventListener("keydown", (event) => this.followKey(event));
  }

  /** Take note of what has just been drawn on the canvas. `description` is for a screen reader. */
  show(scene, picture, description) {
    const { canvas } = this;
    this.scene = scene;
    this.picture = picture;
    if (picture.axisAcross) {
      canvas.tabIndex = 0;
      canvas.role = "application"; // A screen reader then passes the arrow keys on to it.
      canvas.ariaLabel = `${description}. The arrow keys pick a cell.`;
    } else {
      canvas.role = "img";
      canvas.ariaLabel = description;
    }
    canvas.classList.toggle("two-axes", Boolean(picture.axisUp));
    if (this.hover) {
      this.updateTooltip();
    }
  }

  beginPress(event) {
    const [x, y] = this.pointOf(event);
    if (event.button !== 0 || !this.picture.frame.holds(x, y, SLACK_AROUND_FRAME)) {
      return;
    }
    this.press = event;
    this.canvas.setPointerCapture(event.pointerId); // The drag then goes on beyond the edge of the canvas.
    if (event.pointerType !== "touch") {
      this.pickAt(event);
    }
  }

  followPointer(event) {
    if (event.pointerType !== "touch") {
      this.hover = event;
      this.updateTooltip();
    } else if (this.press && !this.hasFingerDragged(event)) {
      return;
    }
    if (this.press) {
      this.pickAt(event);
    }
  }

  /** Has a finger moved along an axis of the picture? Up and down a diagram, it scrolls the page instead. */
  hasFingerDragged(event) {
    const across = event.clientX - this.press.clientX;
    const up = this.picture.axisUp ? event.clientY - this.press.clientY : 0;
    return Math.hypot(across, up) >= LEAST_FINGER_DRAG;
  }

  endPress(event) {
    if (this.press && event.pointerType === "touch") {
      this.pickAt(event);
    }
    this.press = null;
  }

  forgetPointer() {
    this.press = null;
    this.hover = null;
    hideTooltip();
  }

  followKey(event) {
    const arrow = ARROW_KEYS[event.key];
    const axis = arrow && this.picture[arrow.side];
    if (!axis || event.altKey || event.ctrlKey || event.metaKey) {
      return;
    }
    event.preventDefault();
    const steps = arrow.direction * (event.shiftKey ? CELLS_WITH_SHIFT : 1);
    this.pick({ [axis.name]: axis.valueAfterSteps(this.scene.place[axis.name], steps) });
  }

  pickAt(event) {
    this.pick(this.placeAt(...this.pointOf(event)));
  }

  pick(place) {
    changeState({ place, words: this.scene.base.words });
  }

  updateTooltip() {
    const [x, y] = this.pointOf(this.hover);
    if (this.picture.frame.holds(x, y)) {
      showTooltip(this.hover, this.scene, this.placeAt(x, y), this.picture.shareAt?.(x, y));
    } else {
      hideTooltip();
    }
  }

  /** Where an event happened, in pixels from the top left corner of the canvas. */
  pointOf(event) {
    const box = this.canvas.getBoundingClientRect();
    return [event.clientX - box.left, event.clientY - box.top];
  }

  /** The place of the cell that is drawn nearest to a point, which may lie outside the frame. */
  placeAt(x, y) {
    const { frame, axisAcross, axisUp } = this.picture;
    const place = { ...this.scene.place };
    if (axisAcross) {
      place[axisAcross.name] = axisAcross.values[axisAcross.indexDrawnNearestTo(frame.x.valueAt(x))];
    }
    if (axisUp) {
      place[axisUp.name] = axisUp.values[axisUp.indexDrawnNearestTo(frame.y.valueAt(y))];
    }
    return place;
  }
}
