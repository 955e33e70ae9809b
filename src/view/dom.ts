/** An element with properties and children. Strings become text, never markup. */
export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]> = {},
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

/** The step on the screen, with y downwards, that an arrow key stands for. */
export function arrowStep({ key }: KeyboardEvent): [number, number] | undefined {
  const x = Number(key === "ArrowRight") - Number(key === "ArrowLeft");
  const y = Number(key === "ArrowDown") - Number(key === "ArrowUp");
  return x === 0 && y === 0 ? undefined : [x, y];
}
