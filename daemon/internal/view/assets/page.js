// The daemon renders the page. This only fetches it again, keeping the reader's place.
const interval = 2000;

async function refresh() {
  const response = await fetch(location.href, { signal: AbortSignal.timeout(5 * interval) });
  const fresh = new DOMParser().parseFromString(await response.text(), "text/html").querySelector("main");
  if (!fresh) throw new Error(response.statusText);
  const offsets = [...document.querySelectorAll(".scroll")].map((box) => box.scrollLeft);
  document.querySelector("main").replaceWith(fresh);
  fresh.querySelectorAll(".scroll").forEach((box, i) => (box.scrollLeft = offsets[i] ?? 0));
}

async function poll() {
  if (!document.hidden && getSelection().isCollapsed) {
    document.getElementById("lost").hidden = await refresh().then(() => true, () => false);
  }
  setTimeout(poll, interval);
}

setTimeout(poll, interval);
