import { KnotspanError } from "../base/errors.js";
import { excerpt } from "../base/wording.js";

/** A node of a parsed formula, which covers the characters from `start` to `end`. */
export type Syntax = { readonly start: number; readonly end: number } & (
  | { readonly type: "number"; readonly value: number }
  | { readonly type: "name"; readonly name: string }
  | { readonly type: "call"; readonly name: string; readonly args: readonly Syntax[] }
  | { readonly type: "list" | "index" | "choice" | "negate" | "not"; readonly args: readonly Syntax[] }
  // Operands joined from left to right; `operators[k]` stands before `args[k + 1]`.
  | { readonly type: "chain"; readonly operators: readonly string[]; readonly args: readonly Syntax[] }
);

const LONGEST_FORMULA = 100_000;
const DEEPEST_FORMULA = 100;

const TOKEN =
  /\s*(?:((?:\d+\.?\d*|\.\d+)(?:[eEdD][+-]?\d+)?)|([\p{L}_][\p{L}\p{N}_]*)|(\*\*|<=|>=|==|!=|&&|\|\||\S))/uy;
const COMPARISONS = ["<", "<=", ">", ">=", "==", "!="];
/** Binary operators from the loosest to the tightest. Powers bind tighter still, and to the right. */
const LEVELS = [["||"], ["&&"], COMPARISONS, ["+", "-"], ["*", "/"]];

interface Token {
  readonly kind: "number" | "name" | "symbol" | "end";
  readonly text: string;
  readonly start: number;
  readonly end: number;
}

function tokenAt(text: string, position: number): Token {
  TOKEN.lastIndex = position;
  const match = TOKEN.exec(text);
  if (!match) return { kind: "end", text: "", start: text.length, end: text.length };
  const word = match[1] ?? match[2] ?? match[3];
  const wordKind = match[2] ? "name" : "symbol";
  const kind = match[1] ? "number" : wordKind;
  return { kind, text: word === "\u2212" ? "-" : word, start: TOKEN.lastIndex - word.length, end: TOKEN.lastIndex };
}

export function parseFormula(text: string): Syntax {
  if (text.length > LONGEST_FORMULA) {
    throw new KnotspanError(
      "invalid-formula",
      `the formula is longer than ${LONGEST_FORMULA} characters. Name its parts in "parameters".`,
    );
  }
  let token = tokenAt(text, 0);
  let end = 0;
  let depth = 0;

  function fail(expected: string, cure = ""): never {
    const found = token.kind === "end" ? "the formula ends" : `found "${token.text}"`;
    const where = `at character ${token.start + 1} of "${excerpt(text)}"`;
    throw new KnotspanError("invalid-formula", `expected ${expected} ${where}, but ${found}.${cure}`);
  }
  function advance(): Token {
    const current = token;
    token = tokenAt(text, (end = token.end));
    return current;
  }
  function accept(symbol: string): boolean {
    if (token.text !== symbol) return false;
    advance();
    return true;
  }
  function close(symbol: string): void {
    if (accept(symbol)) return;
    const operand = token.kind === "number" || token.kind === "name" || token.text === "(";
    const decimalComma = token.text === "," && /^\d,\d$/.test(text.slice(token.start - 1, token.start + 2));
    let cure = "";
    if (token.text === "=") cure = ' Write "==" for a comparison.';
    else if (operand) cure = ' Write "*" for a product.';
    else if (decimalComma) cure = " Write numbers with a decimal point, not a decimal comma.";
    fail(symbol === "" ? "an operator" : `"${symbol}"`, cure);
  }
  function items(closer: string): Syntax[] {
    const list = [choice()];
    while (accept(",")) list.push(choice());
    close(closer);
    return list;
  }
  function deeper(): void {
    if (++depth > DEEPEST_FORMULA)
      fail(`at most ${DEEPEST_FORMULA} levels of nesting`, ' Name its parts in "parameters".');
  }
  function atom(): Syntax {
    const { start, kind } = token;
    if (kind === "number") return { type: "number", value: Number(advance().text.replace(/d/i, "e")), start, end };
    if (kind === "name") {
      const name = advance().text;
      return accept("(") ? { type: "call", name, args: items(")"), start, end } : { type: "name", name, start, end };
    }
    if (accept("[")) return { type: "list", args: items("]"), start, end };
    if (!accept("(")) fail('a number, a name or "("');
    const inner = choice();
    close(")");
    return { ...inner, start, end };
  }
  function signed(): Syntax {
    const { start } = token;
    const outer = depth;
    deeper();
    let result: Syntax;
    if (accept("-")) result = { type: "negate", args: [signed()], start, end };
    else if (accept("!")) result = { type: "not", args: [signed()], start, end };
    else if (accept("+")) result = signed();
    else {
      for (result = atom(); accept("["); deeper())
        result = { type: "index", args: [result, ...items("]")], start, end };
      if (accept("^") || accept("**"))
        result = { type: "chain", operators: ["^"], args: [result, signed()], start, end };
    }
    depth = outer;
    return result;
  }
  function chain(level: number): Syntax {
    const operand = () => (level + 1 < LEVELS.length ? chain(level + 1) : signed());
    const args: Syntax[] = [operand()];
    const operators: string[] = [];
    while (LEVELS[level].includes(token.text)) {
      if (LEVELS[level] === COMPARISONS && operators.length > 0) fail("one comparison", " Write a < b && b < c.");
      operators.push(advance().text);
      args.push(operand());
    }
    return args.length === 1 ? args[0] : { type: "chain", operators, args, start: args[0].start, end };
  }
  function choice(): Syntax {
    const condition = chain(0);
    if (!accept("?")) return condition;
    deeper();
    const yes = choice();
    close(":");
    const args = [condition, yes, choice()];
    depth--;
    return { type: "choice", args, start: condition.start, end };
  }

  const syntax = choice();
  close("");
  return syntax;
}
