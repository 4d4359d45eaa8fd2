// Numbers as people type them.

const PLAIN = /^-?(\d+\.?\d*|\.\d+)(e-?\d{1,2})?$/i;
const GROUPED = [
  [/^-?[1-9]\d{0,2}([, '’]\d{3})+(\.\d+)?$/, /[, '’]/g],
  [/^-?[1-9]\d{0,2}([. '’]\d{3})+(,\d+)?$/, /[. '’]/g],
  [/^-?\d+,\d+$/, /^/],
];
const DOUBTFUL = /^-?[1-9]\d{0,2}\.\d{3}$/;

/**
 * Gives {value, doubt}. What is no number stays text, so that it is refused and never misread.
 * 80,000 is how the console itself writes thousands, but 80.000 may mean either.
 */
export function readNumber(typed) {
  const text = typed.replace(/\s+/g, " ").trim();
  if (!text) return { value: undefined };
  const digits = text.replace(/^[$€£¥] ?| ?[$€£¥]$/, "");
  if (DOUBTFUL.test(digits)) {
    const [whole, part] = [digits.replace(".", ","), digits.endsWith("0") ? Number(digits) : `${digits}0`];
    return { value: text, doubt: `${digits} can be read in two ways. Write ${whole} or ${part}.` };
  }
  if (PLAIN.test(digits)) return { value: Number(digits) };
  const [, separators] = GROUPED.find(([form]) => form.test(digits)) ?? [];
  return { value: separators ? Number(digits.replace(separators, "").replace(",", ".")) : text };
}
