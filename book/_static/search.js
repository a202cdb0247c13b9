// The search page. Pagefind's files come from SEARCH_FILES, so it also works from a folder.
/* global SEARCH_FILES */
(async () => {
  const AT_ONCE = 15;
  const [status, list, more] = ["status", "results", "more"].map((name) =>
    document.getElementById(`search-${name}`),
  );
  const field = document.querySelector(".bd-search-container input");
  field.value = new URLSearchParams(location.search).get("q") ?? "";
  if (!field.value.trim()) return field.focus();

  const fileName = (path) => path.split("?")[0].split("/").pop();
  const stored = (path) => `data:text/javascript;base64,${SEARCH_FILES[fileName(path)]}`;
  const fetchData = window.fetch;
  window.fetch = (path) => fetchData(stored(path));
  const pagefind = await import(stored("pagefind.js"));
  const ranking = { metaWeights: { title: 5, defines: 5, page: 0, address: 0 } };
  await pagefind.options({ basePath: "/", noWorker: true, excerptLength: 32, ranking });

  // Sections with the exact phrase come first. Pagefind ranks only those of a search for words.
  const words = field.value.replaceAll('"', " ").replaceAll("–", "-").trim();
  const ranked = (await pagefind.search(words)).results;
  const exact = new Map((await pagefind.search(`"${words}"`)).results.map((hit) => [hit.id, hit]));
  const results = [
    ...ranked.flatMap((hit) => exact.get(hit.id) ?? []),
    ...ranked.filter((hit) => !exact.has(hit.id) && !field.value.includes('"')),
  ];

  const element = (tag, properties) => Object.assign(document.createElement(tag), properties);
  async function showMore() {
    const next = results.splice(0, AT_ONCE);
    for (const { meta, excerpt } of await Promise.all(next.map((result) => result.data()))) {
      list.appendChild(element("li")).append(
        element("a", { href: meta.address, textContent: meta.title }),
        element("small", { textContent: meta.page === meta.title ? "" : meta.page }),
        element("p", { innerHTML: excerpt }), // which Pagefind has escaped
      );
    }
    more.hidden = !results.length;
  }
  const found = results.length;
  await showMore();
  more.onclick = showMore;
  status.textContent = found
    ? `Sections that match: ${found}.`
    : "No section has all these words. Try fewer, or the subject index.";
})();
