"""report.html: one page that needs no network, and reads whole without scripts."""
