// Numbers as people type them.

const PLAIN = /^[-+]?(\d+\.?\d*|\.\d+)$/;
const GROUPED = /^[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?$/;

/** `{ value }`, or `{ problem }`. A comma may stand for the decimal point, as on many phones. */
export function readTyped(typed) {
  const text = typed.trim().replace("−", "-");
  if (GROUPED.test(text) && !/[.,].*[.,]/.test(text)) {
    const [whole, decimal] = [text.replace(",", ""), text.replace(",", ".")];
    return { problem: `Is it ${whole} or ${decimal}? Write it without a comma.` };
  }
  const plain = GROUPED.test(text) ? text.replaceAll(",", "") : text.replace(",", ".");
  return PLAIN.test(plain) ? { value: Number(plain) } : { problem: "Write a number alone." };
}
