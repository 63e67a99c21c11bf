// Marks, in the list of contents, the section that is being read.
(() => {
  const nav = document.querySelector("nav");
  const links = [...document.querySelectorAll("nav a")];
  const top = (link) => document.getElementById(link.hash.slice(1))?.getBoundingClientRect().top;
  let current;

  function mark() {
    const atEnd = scrollY > 0 && scrollY + innerHeight >= document.documentElement.scrollHeight - 1;
    const reached = links.findLast((link) => atEnd || top(link) < innerHeight / 3) ?? links[0];
    if (reached === current) return;
    current?.removeAttribute("aria-current");
    current = reached;
    current.setAttribute("aria-current", "true");
    nav.scrollLeft = current.offsetLeft - (nav.clientWidth - current.offsetWidth) / 2;
  }

  addEventListener("scroll", mark, { passive: true });
  mark();
})();

// A table that need not scroll sideways can keep its headings in view.
(() => {
  const observer = new ResizeObserver((entries) => {
    for (const { target } of entries) target.classList.toggle("fits", target.firstElementChild.offsetWidth <= target.clientWidth);
  });
  for (const frame of document.querySelectorAll("section .scroll")) observer.observe(frame);
})();
