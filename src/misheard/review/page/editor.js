// The box in which a correction is typed.
import { byId } from "./dom.js";

let onSave = null;

export const isEditing = () => onSave !== null;

// The box stays open until `closeEditor`, so that what was typed outlives a failed save.
export function openEditor(label, text, save) {
  onSave = save;
  byId("editor-label").textContent = label;
  [byId("actions").hidden, byId("editor").hidden] = [true, false];
  byId("typed").value = text;
  byId("typed").focus();
  byId("typed").select();
}

export function closeEditor() {
  if (!isEditing()) return;
  onSave = null;
  [byId("actions").hidden, byId("editor").hidden] = [false, true];
  byId("main").focus({ preventScroll: true });
}

byId("editor").addEventListener("submit", (event) => {
  event.preventDefault();
  onSave?.(byId("typed").value);
});
byId("cancel").addEventListener("click", closeEditor);
