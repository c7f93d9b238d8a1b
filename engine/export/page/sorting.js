for (const head of document.querySelectorAll("th")) {
  head.tabIndex = 0;
  head.onkeydown = event => event.key === "Enter" && head.click();
  head.onclick = () => {
    const sign = head.ariaSort === "ascending" ? -1 : 1;
    const body = head.closest("table").tBodies[0];
    const text = row => row.cells[head.cellIndex].textContent;
    // Among numbers, a word such as "unserved" is the largest.
    const value = cell => /^[-+]?\d/.test(cell) ? parseFloat(cell.replaceAll(",", "")) : Number.MAX_VALUE;
    const order = head.className === "text"
      ? new Intl.Collator(undefined, {numeric: true}).compare
      : (a, b) => value(a) - value(b);
    const rows = [...body.rows].sort((a, b) => !text(a) - !text(b) || sign * order(text(a), text(b)));
    body.append(...rows);
    for (const other of head.parentNode.cells) other.ariaSort = null;
    head.ariaSort = sign > 0 ? "ascending" : "descending";
  };
}
