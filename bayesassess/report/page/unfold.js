// A link to an appendix opens it. Only open appendices are printed, so one button opens them all.
function unfold(hash) {
  document.getElementById(hash.slice(1))?.querySelector("details")?.setAttribute("open", "");
}

for (const link of document.querySelectorAll("nav a")) link.onclick = () => unfold(link.hash);
unfold(location.hash);

const button = document.getElementById("unfold");
button.onclick = () => document.querySelectorAll("details").forEach(details => details.open = true);
button.hidden = false;
