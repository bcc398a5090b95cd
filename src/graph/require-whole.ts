export function requireWhole(name: string, value: number, least: number, most = Infinity): void {
  if (Number.isInteger(value) && value >= least && value <= most) return;
  const range = most < Infinity ? `from ${least} to ${most}` : `of ${least} or more`;
  throw new Error(
    `${name} is ${typeof value === 'string' ? `"${value}"` : value}. Use a whole number ${range}.`,
  );
}
