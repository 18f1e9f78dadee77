/** The page's own elements. */

export function byId(id: string): HTMLElement {
  const element = document.getElementById(id);
  if (!element) throw new Error(`The page has no element ${id}`);
  return element;
}

export interface Button {
  readonly label: string;
  readonly hint: string;
  press(): void;
  isEnabled?(): boolean;
  isChosen?(): boolean;
}

/** Make the toolbar, and return a function that brings its buttons up to date. */
export function makeToolbar(groups: readonly (readonly Button[])[]): () => void {
  const updates = groups
    .filter((group) => group.length > 0)
    .flatMap((group) => {
      const holder = byId("toolbar").appendChild(document.createElement("div"));
      return group.map(({ label, hint, press, isEnabled, isChosen }) => {
        const button = holder.appendChild(document.createElement("button"));
        Object.assign(button, { textContent: label, title: hint, onclick: press });
        return (): void => {
          button.disabled = isEnabled?.() === false;
          if (isChosen) button.ariaPressed = String(isChosen());
        };
      });
    });
  return () => {
    for (const update of updates) update();
  };
}

export function showStatus(text: string, isFault = false): void {
  Object.assign(byId("status"), { textContent: text, className: isFault ? "fault" : "" });
}
