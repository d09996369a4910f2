// All that the page was told about its results, apart from their arrays. `page.py` writes it.

export const contents = JSON.parse(document.getElementById("contents").textContent);
