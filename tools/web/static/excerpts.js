// A search result quotes the page's prose, and neither its list of contents nor a formula's TeX.
addEventListener("DOMContentLoaded", () => {
  if (typeof Search === "undefined") return;
  const toText = Search.htmlToText;
  Search.htmlToText = (html, anchor) => {
    const page = new DOMParser().parseFromString(html, "text/html");
    page.querySelectorAll(".onlyprint, .bd-header-article, .bd-sidebar-secondary").forEach((part) => part.remove());
    page.querySelectorAll(".math").forEach((formula) => formula.replaceWith("…"));
    return toText(page.documentElement.outerHTML, anchor);
  };
});
