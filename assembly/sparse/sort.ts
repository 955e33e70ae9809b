import { I } from "../memory";

/** Shell sort: rows are short, and nearly sorted already. */
export function sortColumns(list: usize, n: i32): void {
  let gap = 1;
  while (gap < n / 9) gap = 3 * gap + 1;
  for (; gap > 0; gap /= 3) {
    for (let i = gap; i < n; i++) {
      const value = I.get(list, i);
      let j = i;
      for (; j >= gap && I.get(list, j - gap) > value; j -= gap) I.set(list, j, I.get(list, j - gap));
      I.set(list, j, value);
    }
  }
}
