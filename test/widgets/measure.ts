/** Runs in the page, and lists what is wrong with a drawn view: small, cut or overlapping text, or too much height. */
export function measure(root, paneHeight) {
  const faults = [];
  const frame = root.getBoundingClientRect();
  if (frame.height > paneHeight + 1) faults.push(`too tall: ${Math.round(frame.height)} px`);
  if (root.scrollWidth > root.clientWidth + 1) faults.push(`too wide: ${root.scrollWidth} px`);
  for (const problem of root.querySelectorAll('[role=alert]:not([hidden])')) faults.push(problem.textContent);
  for (const slider of root.querySelectorAll('input[type=range]'))
    if (slider.checkVisibility() && slider.offsetWidth < 100)
      faults.push(`short slider: ${slider.ariaLabel}`);

  const labels = [];
  const walker = document.createTreeWalker(root, NodeFilter.SHOW_TEXT);
  while (walker.nextNode()) {
    const [element, text] = [walker.currentNode.parentElement, walker.currentNode.data.trim()];
    if (!text || element.closest('title, option, [hidden]')) continue;
    const svg = element.closest('svg');
    const matrix = svg && element.getScreenCTM();
    const size = parseFloat(getComputedStyle(element).fontSize) * (svg ? Math.hypot(matrix.a, matrix.b) : 1);
    if (size < 10.95) faults.push(`small: "${text}" at ${size.toFixed(1)} px`);
    if (/NaN|undefined/.test(text)) faults.push(`nonsense: "${text}"`);
    if (!svg) {
      const cell = element.closest('td, button');
      if (cell && cell.scrollWidth > cell.clientWidth + 1) faults.push(`cut: "${text}"`);
      continue;
    }
    if (text.includes('…')) faults.push(`cut: "${text}"`);
    // The ink of a line is lower than its box.
    const { x, y, width, height } = element.getBBox();
    const [top, bottom] = [y + height * 0.15, y + height * 0.85];
    const corners = [
      [x + 0.5, top],
      [x + width - 0.5, top],
      [x + width - 0.5, bottom],
      [x + 0.5, bottom],
    ].map(([x, y]) => new DOMPoint(x, y).matrixTransform(matrix));
    labels.push({ text, corners, svg });
    const box = svg.getBoundingClientRect();
    const outside = corners.some(
      ({ x, y }) => x < box.left - 1 || x > box.right + 1 || y < box.top - 1 || y > box.bottom + 1,
    );
    // A graph may reach beyond its window only where an overview shows the rest.
    if (outside && !svg.parentElement.querySelector(':scope > .map:not([hidden])'))
      faults.push(`outside: "${text}"`);
  }

  // Two rectangles, slanted or not, are apart if the direction of some side separates them.
  const areApart = (a, b) =>
    [a, b].some(([p, q, r]) =>
      [
        [q.x - p.x, q.y - p.y],
        [r.x - q.x, r.y - q.y],
      ].some(([dx, dy]) => {
        const [one, other] = [a, b].map((corners) => corners.map(({ x, y }) => x * dx + y * dy));
        return Math.max(...one) <= Math.min(...other) || Math.max(...other) <= Math.min(...one);
      }),
    );
  labels.forEach((one, index) => {
    for (const other of labels.slice(0, index))
      if (one.svg === other.svg && !areApart(one.corners, other.corners))
        faults.push(`overlap: "${one.text}" and "${other.text}"`);
  });
  return [...new Set(faults)];
}
